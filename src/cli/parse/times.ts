const ISO_TIME = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d{1,3}(\d*))?(?:Z|[+-]\d\d:?\d\d)?$/;
const END_OF_YEAR_9999 = 253402300800000;

/** Undefined for a time that not every format could write. */
export function plausibleTime(time: number): number | undefined {
  return time >= 0 && time < END_OF_YEAR_9999 ? time : undefined;
}

let lastText = '';
let lastTime: number | undefined;

/** ISO 8601, to the microsecond. Without a zone it is local time. */
export function isoTime(text: string): number | undefined {
  // The busier a log, the more of its neighbours share a time.
  if (text === lastText) return lastTime;
  const match = ISO_TIME.exec(text);
  if (match === null) return undefined;
  const fraction = match[1] ? Number(`0.${match[1].slice(0, 3)}`) : 0;
  lastText = text;
  lastTime = plausibleTime(Date.parse(text) + fraction);
  return lastTime;
}

/** Seconds, milliseconds, microseconds or nanoseconds since the epoch: from 1973 on, the size tells which. */
function epochTime(count: number): number | undefined {
  if (count < 1e11) return plausibleTime(Math.round(count * 1e6) / 1e3);
  return plausibleTime(count < 1e14 ? count : count < 1e17 ? count / 1e3 : count / 1e6);
}

export function timeOf(value: unknown): number | undefined {
  if (typeof value === 'number') return epochTime(value);
  if (typeof value !== 'string') return undefined;
  return isoTime(value) ?? (/^\d{10,19}$/.test(value) ? epochTime(Number(value)) : undefined);
}

const MONTHS = 'JanFebMarAprMayJunJulAugSepOctNovDec';
const CLOCK_SKEW = 7 * 24 * 3600_000;

let lastStamp = '';
let lastStampReadAt = 0;
let lastStampTime: number | undefined;

/** `Mar  7 09:05:03`, in local time, in the latest year that does not put it well after `now`. */
export function yearlessTime(stamp: string, now: number): number | undefined {
  if (stamp === lastStamp && Math.abs(now - lastStampReadAt) < 60_000) return lastStampTime;
  const month = MONTHS.indexOf(stamp.slice(0, 3)) / 3;
  const [day, hour, minute, second] = stamp.slice(3).trim().split(/[ :]/).map(Number);
  lastStamp = stamp;
  lastStampReadAt = now;
  lastStampTime = undefined;
  if (!Number.isInteger(month) || hour > 23 || minute > 59 || second >= 61) return undefined;
  const thisYear = new Date(now).getFullYear();
  // The 29th of February may lie four years back.
  for (let year = thisYear + 1; year >= thisYear - 4 && lastStampTime === undefined; year--) {
    const date = new Date(year, month, day, hour, minute);
    if (date.getMonth() === month && date.getTime() <= now + CLOCK_SKEW) lastStampTime = date.getTime() + second * 1000;
  }
  return lastStampTime;
}
