const ISO_TIME = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d:[0-6]\d(?:\.\d{1,9})?(?:Z|[+-]\d\d:?\d\d)?$/;
const END_OF_YEAR_9999 = 253402300800000;

/** Undefined for a time that not every format could write. */
export function plausibleTime(time: number): number | undefined {
  return time >= 0 && time < END_OF_YEAR_9999 ? time : undefined;
}

const SECONDS_AT = 'YYYY-MM-DDThh:mm:'.length;

/** Neighbours in a log mostly share their minute, and `Date.parse` costs a tenth of a whole record. */
const lastMinute = { head: '', zone: '', time: Number.NaN };

const digitAt = (text: string, index: number): number => text.charCodeAt(index) - 0x30;

/** ISO 8601, to the microsecond. Without a zone it is local time. */
export function isoTime(text: string): number | undefined {
  if (!ISO_TIME.test(text)) return undefined;
  let microseconds = (digitAt(text, SECONDS_AT) * 10 + digitAt(text, SECONDS_AT + 1)) * 1e6;
  let index = SECONDS_AT + 2;
  if (text[index] === '.') {
    for (let scale = 1e5; ++index < text.length && digitAt(text, index) >>> 0 < 10; scale = (scale / 10) | 0) {
      microseconds += digitAt(text, index) * scale;
    }
  }
  const head = text.slice(0, SECONDS_AT);
  const zone = text.slice(index);
  if (head !== lastMinute.head || zone !== lastMinute.zone) {
    Object.assign(lastMinute, { head, zone, time: Date.parse(`${head}00${zone}`) });
  }
  return plausibleTime(lastMinute.time + microseconds / 1000);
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
