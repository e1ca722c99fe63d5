import type { Limits } from './file-plan.js';

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;

/** What the wall clock shows, as if it were a time in UTC. */
export function wallTime(time: number, isUtc = false): number {
  return isUtc ? time : time - new Date(time).getTimezoneOffset() * MINUTE;
}

/** The first instant of the next period, always after `time`. Weeks begin on Monday. */
export function endOfPeriod(every: NonNullable<Limits['every']>, time: number, isUtc = false): number {
  const wall = wallTime(time, isUtc);
  if (every === 'minute' || every === 'hour') {
    const length = every === 'minute' ? MINUTE : HOUR;
    return time + (Math.floor(wall / length) + 1) * length - wall;
  }
  const date = new Date(wall);
  const [year, month, day] = [date.getUTCFullYear(), date.getUTCMonth(), date.getUTCDate()];
  const daysAhead = every === 'week' ? 7 - ((date.getUTCDay() + 6) % 7) : 1;
  const next: [number, number, number] = every === 'month' ? [year, month + 1, 1] : [year, month, day + daysAhead];
  const end = isUtc ? Date.UTC(...next) : new Date(...next).getTime();
  // Where the clocks go back across midnight, the first of the two midnights may be past.
  return end > time ? end : endOfPeriod('hour', time, isUtc);
}
