/** Bytes, or text such as `'100MB'`. */
export type Size = number | string;
/** Milliseconds, or text such as `'14d'`. */
export type Duration = number | string;

const BYTES: Record<string, number> = { b: 1, k: 2 ** 10, m: 2 ** 20, g: 2 ** 30, t: 2 ** 40 };
const MILLISECONDS: Record<string, number> = { ms: 1, s: 1e3, m: 6e4, min: 6e4, h: 36e5, d: 864e5, w: 6048e5 };

function measure(value: Size | Duration, scaleOf: (unit: string) => number | undefined): number {
  if (typeof value === 'number') return value;
  const match = /^\s*(\d+(?:\.\d+)?)\s*([a-z]{0,3})\s*$/i.exec(value);
  if (match === null) return Number.NaN;
  const unit = match[2].toLowerCase();
  return Number(match[1]) * (unit === '' ? 1 : (scaleOf(unit) ?? Number.NaN));
}

/** NaN for text that is no size. `KB` and `KiB` both mean 1,024 bytes. */
export function toBytes(size: Size): number {
  return Math.floor(measure(size, (unit) => BYTES[unit.replace(/^([kmgt])i?b$/, '$1')]));
}

/** NaN for text that is no duration. */
export function toMilliseconds(duration: Duration): number {
  return measure(duration, (unit) => MILLISECONDS[unit]);
}
