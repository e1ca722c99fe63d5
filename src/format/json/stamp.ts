import { Constant, type Line } from '../../support/line.js';

/** The start of a line: a head that stays the same for a second, the three digits of the millisecond, and a tail. */
export class Stamp {
  private readonly headOf: (second: number) => string;
  private readonly tail: Constant;
  private head = Constant.of('');
  private second = Number.NaN;
  /** All three parts at `time`, once a second line has come at that time. */
  private whole: Constant | undefined = undefined;
  private time = Number.NaN;

  /** `headOf` takes the start of a second, in milliseconds since the epoch. */
  constructor(headOf: (second: number) => string, tail = '') {
    this.headOf = headOf;
    this.tail = Constant.of(tail);
  }

  write(line: Line, time: number): void {
    if (time === this.time && this.whole !== undefined) line.constant(this.whole);
    else this.writeParts(line, time);
  }

  private writeParts(line: Line, time: number): void {
    const before = line.length;
    if (time >= this.second && time < this.second + 1000) {
      line.constant(this.head);
    } else {
      const second = Math.floor(time / 1000) * 1000;
      line.text(this.headOf(second));
      this.head = line.toConstant(before);
      this.second = second;
    }
    line.digits(time - this.second, 3);
    line.constant(this.tail);
    this.whole = time === this.time ? line.toConstant(before) : undefined;
    this.time = time;
  }
}
