import { didYouMean } from '../../support/suggest.js';
import {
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

/** Day.js's tokens, and the spellings of year and day that date-fns and log4js use. */
const TOKENS: Record<string, Layout[number]> = {
  YYYY: numeral('year', 4),
  yyyy: numeral('year', 4),
  YY: numeral('shortYear', 2),
  yy: numeral('shortYear', 2),
  MMMM: MONTH,
  MMM: SHORT_MONTH,
  MM: numeral('month', 2),
  M: numeral('month'),
  DDDD: numeral('yearDay', 3),
  DD: numeral('day', 2),
  dd: numeral('day', 2),
  D: numeral('day'),
  dddd: WEEKDAY,
  ddd: SHORT_WEEKDAY,
  HH: numeral('hour', 2),
  H: numeral('hour'),
  hh: numeral('halfDayHour', 2),
  h: numeral('halfDayHour'),
  mm: numeral('minute', 2),
  m: numeral('minute'),
  ss: numeral('second', 2),
  s: numeral('second'),
  A: UPPER_HALF_DAY,
  a: LOWER_HALF_DAY,
  Z: offsetToken('-07:00'),
  ZZ: offsetToken('-0700'),
  z: ZONE,
  X: numeral('epochSecond'),
  T: 'T',
};

/** Reads a layout such as `YYYY-MM-DD HH:mm:ss.SSS`. Throws at letters that are no token. */
export function dateLayout(text: string): Layout {
  return [...text.matchAll(/\[([^\]]*)\]|([A-Za-z])\2*|[^A-Za-z[]+|\[/g)].flatMap(([piece, quoted, letter]): Layout => {
    if (letter === undefined) return [quoted ?? piece];
    if (/^S{1,6}$/.test(piece)) return [{ kind: 'fraction', digits: piece.length }];
    if (piece === 'x') return [TOKENS.X, { kind: 'fraction', digits: 3 }];
    if (piece in TOKENS) return [TOKENS[piece]];
    const hint = didYouMean(piece, [...Object.keys(TOKENS), 'SSS', 'SSSSSS']);
    throw new Error(`"${piece}" is not a date token.${hint} Put plain letters in [brackets].`);
  });
}
