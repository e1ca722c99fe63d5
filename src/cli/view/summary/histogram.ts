import { Moment } from '../../../format/time/calendar.js';
import { LEVEL_NAMES } from '../../../record/levels.js';

const MAX_ROWS = 24;
const MINUTE = 60;
const HOUR = 3600;
export const DAY = 86_400;
/** In seconds. Each is a multiple of the one before, so that rows can be joined as the span grows. */
const WIDTHS = [1, 5, 10, 30, MINUTE, 5 * MINUTE, 10 * MINUTE, 30 * MINUTE, HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR, DAY];
/** Zones change their offset only on a quarter of an hour. */
const OFFSET_STEP = 900_000;

interface Row {
  /** The wall clock at its start, written as if it were UTC. */
  readonly start: number;
  /** By rank. */
  readonly counts: readonly number[];
}

const noCounts = (): number[] => LEVEL_NAMES.map(() => 0);

/** Counts by level over a span that is not known beforehand, in a few rows that start at round local times. */
export class Histogram {
  /** Of one row, in seconds. */
  width = WIDTHS[0];
  private counts = new Map<number, number[]>();
  private first = Number.POSITIVE_INFINITY;
  private last = Number.NEGATIVE_INFINITY;
  private readonly isUtc: boolean;
  private offsetStep = Number.NaN;
  private offset = 0;

  constructor(isUtc: boolean) {
    this.isUtc = isUtc;
  }

  add(time: number, rank: number): void {
    const step = Math.floor(time / OFFSET_STEP);
    if (step !== this.offsetStep) {
      this.offsetStep = step;
      this.offset = new Moment(time, this.isUtc).offset;
    }
    const second = time / 1000 + this.offset;
    this.first = Math.min(this.first, second);
    this.last = Math.max(this.last, second);
    while (this.rowOf(this.last) - this.rowOf(this.first) >= MAX_ROWS) this.widen();
    this.countsAt(second)[rank]++;
  }

  rows(): Row[] {
    const rows: Row[] = [];
    for (let row = this.rowOf(this.first); row <= this.rowOf(this.last); row++) {
      rows.push({ start: row * this.width * 1000, counts: this.counts.get(row) ?? noCounts() });
    }
    return rows;
  }

  private rowOf(second: number): number {
    return Math.floor(second / this.width);
  }

  private countsAt(second: number): number[] {
    const row = this.rowOf(second);
    let counts = this.counts.get(row);
    if (counts === undefined) {
      counts = noCounts();
      this.counts.set(row, counts);
    }
    return counts;
  }

  private widen(): void {
    const { counts: narrow, width } = this;
    this.width = WIDTHS.find((wider) => wider > width) ?? width * 2;
    this.counts = new Map();
    for (const [row, counts] of narrow) {
      const joined = this.countsAt(row * width);
      for (const [rank, count] of counts.entries()) joined[rank] += count;
    }
  }
}
