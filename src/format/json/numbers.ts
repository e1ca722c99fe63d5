import type { Line } from '../../support/line.js';

const MINUS = 0x2d;
const DOT = 0x2e;

/** Appends a finite number exactly as `String` would, but by integer arithmetic for the common kinds. */
export function writeNumber(line: Line, value: number): void {
  if ((value | 0) === value && value >= 0) line.digits(value);
  else writeOtherNumber(line, value);
}

function writeOtherNumber(line: Line, value: number): void {
  if (value < 0) line.byte(MINUS);
  const size = Math.abs(value);
  if (Number.isSafeInteger(size)) {
    const billions = Math.floor(size / 1e9);
    if (billions > 0) line.digits(billions);
    line.digits(size - billions * 1e9, billions > 0 ? 9 : 1);
    return;
  }
  // With at most 15 digits, a decimal that reads back as the same double is also its shortest spelling.
  const millionths = Math.round(size * 1e6);
  if (size >= 1e9 || millionths / 1e6 !== size) {
    line.text(String(size));
    return;
  }
  const whole = Math.floor(size);
  let fraction = (millionths - whole * 1e6) | 0;
  let width = 6;
  for (; fraction % 10 === 0; width--) fraction = (fraction / 10) | 0;
  line.digits(whole);
  line.byte(DOT);
  line.digits(fraction, width);
}
