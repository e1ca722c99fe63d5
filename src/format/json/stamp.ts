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
    line.digits(time - this.from, 3);
  }
}
