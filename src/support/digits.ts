const ZEROS = 0x30303030;
const POWERS_OF_TEN = Array.from({ length: 10 }, (_, exponent) => 10 ** exponent);

/** The four digits of a number below 10,000, a byte each, in the order of memory. The products divide by 100 and 10. */
function spread(value: number): number {
  const hundreds = Math.imul(value, 5243) >> 19;
  const pairs = hundreds | ((value - Math.imul(hundreds, 100)) << 16);
  const tens = (Math.imul(pairs, 103) >> 10) & 0x000f000f;
  return tens | ((pairs - Math.imul(tens, 10)) << 8);
}

/** Counts the leading zeros from the bits, since a branch on the size of a number is often mispredicted. */
function putSmall(view: DataView, at: number, value: number): number {
  const digits = spread(value);
  const marked = digits | 0x01000000;
  const zeros = (31 - Math.clz32(marked & -marked)) >> 3;
  view.setInt32(at, (digits | ZEROS) >> (zeros << 3), true);
  return at + 4 - zeros;
}

/** Stores a whole number from 0 to 2³¹ − 1, and returns its end. It may spill three bytes past that. */
export function putDigits(view: DataView, at: number, value: number): number {
  if (value < 10_000) return putSmall(view, at, value);
  const upper = (value / 10_000) | 0;
  const end = putDigits(view, at, upper);
  view.setInt32(end, spread(value - upper * 10_000) | ZEROS, true);
  return end + 4;
}

/** The same, padded with zeros to `width`. */
export function putPadded(view: DataView, at: number, value: number, width: number): number {
  if (width <= 1 || value >= POWERS_OF_TEN[width]) return putDigits(view, at, value);
  const end = width > 4 ? putPadded(view, at, (value / 10_000) | 0, width - 4) : at;
  const count = Math.min(width, 4);
  view.setInt32(end, (spread(value % 10_000) | ZEROS) >> ((4 - count) << 3), true);
  return end + count;
}

/** Stores the decimals of a number of ten-thousandths from 1 to 9,999, without trailing zeros. */
export function putDecimals(view: DataView, at: number, value: number): number {
  const digits = spread(value);
  view.setInt32(at, digits | ZEROS, true);
  return at + 4 - (Math.clz32(digits) >> 3);
}
