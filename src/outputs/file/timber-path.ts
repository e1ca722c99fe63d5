import { origin } from '../../format/origin.js';
import { Moment } from '../../format/time/calendar.js';
import { goLayout } from '../../format/time/go-layout.js';
import { formatTime } from '../../format/time/layout.js';
import { didYouMean } from '../../support/suggest.js';

type Action = (time: number, isUtc: boolean) => string | number | bigint;

const inLayout =
  (layout: string): Action =>
  (time, isUtc) =>
    formatTime(goLayout(layout), time, isUtc);
const unit =
  (name: 'year' | 'day' | 'hour' | 'minute' | 'second' | 'yearDay' | 'epochSecond'): Action =>
  (time, isUtc) =>
    new Moment(time, isUtc)[name];

const ACTIONS: Record<string, Action> = {
  '.Hostname': () => origin().host,
  '.Pid': () => origin().pid,
  '.Random': () => process.getBuiltinModule('node:crypto').randomBytes(8).readBigUInt64BE() >> 1n,
  '.Date': inLayout('2006-01-02 15:04:05.999999999 -0700 MST'),
  '.Date.Year': unit('year'),
  '.Date.Month': inLayout('January'),
  '.Date.Day': unit('day'),
  '.Date.Weekday': inLayout('Monday'),
  '.Date.YearDay': unit('yearDay'),
  '.Date.Hour': unit('hour'),
  '.Date.Minute': unit('minute'),
  '.Date.Second': unit('second'),
  '.Date.Unix': unit('epochSecond'),
  '.Date.UnixNano': (time) => BigInt(Math.floor(time)) * 1_000_000n,
};

function actionOf(text: string): Action {
  const format = /^\.Date\.Format\s+(?:("(?:[^"\\]|\\.)*")|`([^`]*)`)$/.exec(text);
  if (format !== null) return inLayout(format[2] ?? JSON.parse(format[1]));
  if (Object.hasOwn(ACTIONS, text)) return ACTIONS[text];
  const known = [...Object.keys(ACTIONS), '.Date.Format "layout"'];
  throw new Error(`The filename template has no "${text}".${didYouMean(text, known)} Allowed: ${known.join(', ')}.`);
}

/** Fills in timber's template for a file's name, such as `app-{{.Pid}}.log`. Throws at a bad one. */
export function expandTimberPath(template: string, time: number): string {
  return template.replace(/\{\{(.*?)(\}\}|$)/gs, (_, inside: string, end: string) => {
    const action = inside.trim();
    if (end === '') throw new Error('A "{{" in the filename template is never closed.');
    const local = action.replace(/^\.Date\.UTC\b/, '.Date');
    return String(actionOf(local)(time, local !== action));
  });
}
