import { putDecimals, putDigits, putPadded } from '../../support/digits.js';
import type { Line } from '../../support/line.js';

const MINUS = 0x2d;
const DOT = 0x2e;
const LONGEST_NUMBER = 32;

/** Appends a finite number exactly as `String` would, but by integer arithmetic for the common kinds. */
export function writeNumber(line: Line, value: number): void {
  line.reserve(LONGEST_NUMBER);
  if ((value | 0) === value && value >= 0) line.end = putDigits(line.view, line.end, value | 0);
  else writeOtherNumber(line, value);
}

function writeOtherNumber(line: Line, value: number): void {
  const { bytes, view } = line;
  const size = Math.abs(value);
  let at = line.end;
  if (value < 0) bytes[at++] = MINUS;
  if (Number.isSafeInteger(size)) {
    const billions = Math.floor(size / 1e9) | 0;
    const rest = (size - billions * 1e9) | 0;
    line.end = billions > 0 ? putPadded(view, putDigits(view, at, billions), rest, 9) : putDigits(view, at, rest);
    return;
  }
  // With at most 15 digits, a decimal that reads back as the same double is also its shortest spelling.
  const scaled = Math.round(size * 1e8);
  if (size >= 1e7 || size < 1e-6 || scaled / 1e8 !== size) {
    line.text(`${value}`);
    return;
  }
  const whole = size | 0;
  const fraction = (scaled - whole * 1e8) | 0;
  const first = (fraction / 10_000) | 0;
  const rest = fraction - first * 10_000;
  at = putDigits(view, at, whole);
  bytes[at++] = DOT;
  line.end = rest === 0 ? putDecimals(view, at, first) : putDecimals(view, putPadded(view, at, first, 4), rest);
}
