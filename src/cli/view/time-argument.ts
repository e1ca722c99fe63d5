import { toMilliseconds } from '../../support/units.js';
import { UsageError } from '../usage.js';

const DATE_AND_TIME =
  /^(?:(\d{4}-\d\d-\d\d)(?:[T ](?=\d)|$))?(?:(\d\d?):(\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+-]\d\d:?\d\d)?)?$/i;

function today(isUtc: boolean): string {
  const now = new Date();
  return new Date(now.getTime() - (isUtc ? 0 : now.getTimezoneOffset() * 60_000)).toISOString().slice(0, 10);
}

/** Date.parse takes 30 February for a day in March. */
function isRealDay(date: string): boolean {
  const midnight = new Date(date);
  return !Number.isNaN(midnight.getTime()) && midnight.toISOString().startsWith(date);
}

function instantOf(text: string, isUtc: boolean): number {
  if (/^[\d.]+ ?[a-z]+$/i.test(text)) return Date.now() - toMilliseconds(text);
  const match = text === '' ? null : DATE_AND_TIME.exec(text);
  if (match === null) return Number.NaN;
  const [, date = today(isUtc), hour = '0', rest = '00', zone = isUtc ? 'Z' : ''] = match;
  return isRealDay(date) ? Date.parse(`${date}T${hour.padStart(2, '0')}:${rest}${zone.toUpperCase()}`) : Number.NaN;
}

/** A time that long ago, a time today, or a date with or without a time. `option` names its place, for the error. */
export function timeArgument(option: string, text: string, isUtc: boolean): number {
  const time = instantOf(text.trim(), isUtc);
  if (!Number.isNaN(time)) return time;
  throw new UsageError(
    `${option}: "${text}" is not a time. Write how long ago (10m, 2h, 7d), 09:30, 2024-03-07 or 2024-03-07T09:30:00Z.`,
  );
}
