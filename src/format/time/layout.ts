import { Moment, microsecondsOf } from './calendar.js';
import { zoneName } from './zone-names.js';

type Unit = Exclude<keyof Moment, 'isUtc'>;

/** Text that changes at most once a second. */
export interface ClockToken {
  readonly kind: 'clock';
  render(moment: Moment): string;
  /** A regular expression for what `render` gives. */
  readonly shape: string;
  /** What that text tells. */
  readonly read?: (text: string) => Partial<Record<Unit, number>>;
}

/** Digits of the second, cut and never rounded. */
export interface FractionToken {
  readonly kind: 'fraction';
  readonly digits: number;
  /** If set, this leads the digits, trailing zeros are dropped, and so is this when none is left. */
  readonly optionalAfter?: string;
}

/** A way of writing times. Our syntax and Go's are both read into this. */
export type Layout = readonly (string | ClockToken | FractionToken)[];

const MONTHS = 'January February March April May June July August September October November December'.split(' ');
const WEEKDAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');
const abbreviated = (names: string[]): string[] => names.map((name) => name.slice(0, 3));

export function numeral(unit: Unit, width = 1, filler = '0'): ClockToken {
  const most = unit === 'epochSecond' ? 12 : unit === 'yearDay' ? 3 : Math.max(width, 2);
  return {
    kind: 'clock',
    render: (moment) => String(moment[unit]).padStart(width, filler),
    shape: filler === '0' ? `\\d{${width},${most}}` : ` {0,${width - 1}}\\d{1,${most}}`,
    read: (text) => ({ [unit]: Number(text) }),
  };
}

function word(unit: Unit, words: string[], first = 0): ClockToken {
  return {
    kind: 'clock',
    render: (moment) => words[moment[unit] - first],
    shape: words.join('|'),
    read: (text) => ({ [unit]: words.indexOf(text) + first }),
  };
}

/** `form` is the offset as Go spells it, such as `-07:00`, or `Z0700` to write `Z` for UTC. */
export function offsetToken(form: string): ClockToken {
  const render = ({ offset }: Moment): string => {
    if (offset === 0 && form.startsWith('Z')) return 'Z';
    const size = Math.abs(offset);
    const amounts = [size / 3600, (size / 60) % 60, size % 60].map((amount) => Math.floor(amount));
    const digits = form.slice(1).replace(/\d\d/g, () => String(amounts.shift()).padStart(2, '0'));
    return (offset < 0 ? '-' : '+') + digits;
  };
  const read = (text: string): { offset: number } => {
    const [hours = 0, minutes = 0, seconds = 0] = (text.match(/\d\d/g) ?? []).map(Number);
    return { offset: (text.startsWith('-') ? -1 : 1) * (hours * 3600 + minutes * 60 + seconds) };
  };
  return { kind: 'clock', render, read, shape: `Z|[+-]${form.slice(1).replace(/\d/g, '\\d')}` };
}

export const MONTH: ClockToken = word('month', MONTHS, 1);
export const SHORT_MONTH: ClockToken = word('month', abbreviated(MONTHS), 1);
export const WEEKDAY: ClockToken = word('weekday', WEEKDAYS);
export const SHORT_WEEKDAY: ClockToken = word('weekday', abbreviated(WEEKDAYS));
export const UPPER_HALF_DAY: ClockToken = word('halfDay', ['AM', 'PM']);
export const LOWER_HALF_DAY: ClockToken = word('halfDay', ['am', 'pm']);
export const ZONE: ClockToken = {
  kind: 'clock',
  render: (moment) =>
    moment.isUtc ? 'UTC' : (zoneName(moment.epochSecond, moment.offset) ?? offsetToken('-0700').render(moment)),
  shape: '[A-Za-z]{3,5}|[+-]\\d{2,4}',
};

export function fractionText({ digits, optionalAfter }: FractionToken, time: number): string {
  const text = `${String(microsecondsOf(time)).padStart(6, '0')}000`.slice(0, digits);
  if (optionalAfter === undefined) return text;
  return Number(text) === 0 ? '' : optionalAfter + text.replace(/0+$/, '');
}

/** `time` is in milliseconds since the epoch. */
export function formatTime(layout: Layout, time: number, isUtc = false): string {
  const moment = new Moment(time, isUtc);
  let text = '';
  for (const token of layout) {
    if (typeof token === 'string') text += token;
    else text += token.kind === 'clock' ? token.render(moment) : fractionText(token, time);
  }
  return text;
}
