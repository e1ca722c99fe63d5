import { Constant, type Line } from '../../support/line.js';

/** The start of a line up to its time's last three digits, which stays the same for a level for a whole second. */
export class Stamp {
  private readonly headOf: (second: number) => string;
  private head = Constant.of('');
  private from = Number.NaN;

  /** `headOf` takes the start of a second, in milliseconds since the epoch. */
  constructor(headOf: (second: number) => string) {
    this.headOf = headOf;
  }

  write(line: Line, time: number): void {
    if (!(time >= this.from && time < this.from + 1000)) {
      this.from = Math.floor(time / 1000) * 1000;
      this.head = Constant.of(this.headOf(this.from));
    }
    line.constant(this.head);
    // The line always has a word to spare after a constant.
    const { bytes, end } = line;
    const milliseconds = (time - this.from) | 0;
    const tens = (milliseconds / 10) | 0;
    const hundreds = (tens / 10) | 0;
    bytes[end] = 0x30 + hundreds;
    bytes[end + 1] = 0x30 + tens - hundreds * 10;
    bytes[end + 2] = 0x30 + milliseconds - tens * 10;
    line.end = end + 3;
  }
}
