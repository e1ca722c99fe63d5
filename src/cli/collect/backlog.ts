import type { OutputStats } from '../../index.js';

export const settled = ({ written, dropped, failed }: OutputStats): number => written + dropped + failed;
export const accepted = (stats: OutputStats): number => settled(stats) + stats.queued;

/** Works out the bytes that wait in an output, which counts only records, from where it stood at each look. */
export class Backlog {
  private readonly steps: { upTo: number; bytes: number }[] = [];
  private seen = 0;
  private bytes = 0;

  /** Takes the total and the largest size of the records since the last look. This output may have had only some. */
  measure(stats: OutputStats, total: number, largest: number): number {
    const { steps } = this;
    const upTo = accepted(stats);
    // A reload has replaced the output, and its counts start again.
    if (upTo < this.seen) this.seen = this.bytes = steps.length = 0;
    if (upTo > this.seen) {
      const bytes = Math.ceil(Math.min(total, (upTo - this.seen) * largest));
      steps.push({ upTo, bytes });
      this.bytes += bytes;
      this.seen = upTo;
    }
    while (steps.length > 0 && steps[0].upTo <= settled(stats)) this.bytes -= steps.shift()?.bytes ?? 0;
    return this.bytes;
  }
}
