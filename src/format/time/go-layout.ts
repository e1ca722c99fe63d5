import {
  type ClockToken,
  type Layout,
  LOWER_HALF_DAY,
  MONTH,
  numeral,
  offsetToken,
  SHORT_MONTH,
  SHORT_WEEKDAY,
  UPPER_HALF_DAY,
  WEEKDAY,
  ZONE,
} from './layout.js';

const TOKENS: Record<string, ClockToken> = {
  '2006': numeral('year', 4),
  '06': numeral('shortYear', 2),
  January: MONTH,
  Jan: SHORT_MONTH,
  '01': numeral('month', 2),
  '1': numeral('month'),
  Monday: WEEKDAY,
  Mon: SHORT_WEEKDAY,
  '02': numeral('day', 2),
  '2': numeral('day'),
  _2: numeral('day', 2, ' '),
  '002': numeral('yearDay', 3),
  __2: numeral('yearDay', 3, ' '),
  '15': numeral('hour', 2),
  '03': numeral('halfDayHour', 2),
  '3': numeral('halfDayHour'),
  '04': numeral('minute', 2),
  '4': numeral('minute'),
  '05': numeral('second', 2),
  '5': numeral('second'),
  PM: UPPER_HALF_DAY,
  pm: LOWER_HALF_DAY,
  MST: ZONE,
};

const TOKEN =
  /(January|Monday|(?:Jan|Mon)(?![a-z])|MST|PM|pm|2006|002|0[1-6]|15|__2|_2(?!006)|[1-5]|[-Z]07(?:0000|:00:00|00|:00)?|[.,](?:0+|9+)(?!\d))/;

function tokensOf(text: string): Layout {
  if (text in TOKENS) return [TOKENS[text]];
  if (/^[-Z]/.test(text)) return [offsetToken(text)];
  const digits = Math.min(text.length - 1, 9);
  if (text[1] === '9') return [{ kind: 'fraction', digits, optionalAfter: text[0] }];
  return [text[0], { kind: 'fraction', digits }];
}

/** Reads a layout of Go's, such as `2006-01-02 15:04:05.000 MST`. Any text is one. */
export function goLayout(text: string): Layout {
  return text.split(TOKEN).flatMap((piece, index) => (index % 2 === 1 ? tokensOf(piece) : piece === '' ? [] : [piece]));
}
