import { Moment } from './calendar.js';
import type { Layout } from './layout.js';

function shapeOf(token: Layout[number]): string {
  if (typeof token === 'string') return token.replace(/[^\w\s]/g, '\\$&');
  if (token.kind === 'clock') return token.shape;
  return token.optionalAfter === undefined ? `\\d{${token.digits}}` : '(?:[.,]\\d+)?';
}

/**
 * Reads back what `formatTime` wrote, to put such texts in order: as UTC unless it holds an offset, with what it leaves
 * out at its lowest. Undefined unless all of it is a real date in that layout.
 */
export function readTime(layout: Layout, text: string): number | undefined {
  const match = new RegExp(`^${layout.map((token) => `(${shapeOf(token)})`).join('')}$`).exec(text);
  if (match === null) return undefined;
  const told: Partial<Record<keyof Moment, number>> = {};
  let fraction = 0;
  for (const [index, token] of layout.entries()) {
    if (typeof token === 'string') continue;
    if (token.kind === 'clock') Object.assign(told, token.read?.(match[index + 1]));
    else fraction = Number(`0.${match[index + 1].replace(/^\D/, '')}0`) * 1000;
  }
  if (told.epochSecond !== undefined) return told.epochSecond * 1000 + fraction;

  // A leap year stands in for a missing one, so that 29 February is a date.
  const { shortYear = 72, year = shortYear + (shortYear < 69 ? 2000 : 1900), month = 1, day = 1, yearDay } = told;
  const { halfDayHour = 12, halfDay = 0, hour = (halfDayHour % 12) + halfDay * 12, minute = 0, second = 0 } = told;
  const time = Date.UTC(year, yearDay === undefined ? month - 1 : 0, yearDay ?? day, hour, minute, second);
  const moment = new Moment(time, true);
  const { weekday: _weekday, offset = 0, ...checked } = told;
  const isReal = Object.entries(checked).every(([unit, value]) => moment[unit as keyof Moment] === value);
  return isReal ? time - offset * 1000 + fraction : undefined;
}
