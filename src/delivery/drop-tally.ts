import type { Report } from '../support/problem.js';

/** Counts dropped records, and reports when dropping starts and what it came to rather than once a record. */
export class DropTally {
  total = 0;
  private summarized = 0;
  private readonly report: Report;

  constructor(report: Report) {
    this.report = report;
  }

  get isDropping(): boolean {
    return this.total > this.summarized;
  }

  add(reason: string, count = 1): void {
    const isFirst = !this.isDropping;
    this.total += count;
    if (isFirst) this.report(`is dropping records: ${reason}`);
  }

  /** Call when the pressure is over, and at flush, close and exit. */
  summarize(): void {
    const count = this.total - this.summarized;
    this.summarized = this.total;
    if (count > 0) this.report(`dropped ${count} ${count === 1 ? 'record' : 'records'}`);
  }
}
