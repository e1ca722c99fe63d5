/** Work that ends sooner than this shows no bar. */
const FIRST_DELAY = 300;
const INTERVAL = 100;
const BAR_WIDTH = 30;
const CLEAR_LINE = '\r\x1b[K';

const megabytes = (bytes: number): string => `${Math.round(bytes / 2 ** 20).toLocaleString('en-US')} MB`;

/** A bar on standard error, if that is a terminal. */
export class Progress {
  private readonly total: number | undefined;
  private dueAt = process.stderr.isTTY ? performance.now() + FIRST_DELAY : Number.POSITIVE_INFINITY;
  private isShown = false;

  /** `total` is in bytes, and undefined for a pipe. */
  constructor(total: number | undefined) {
    this.total = total;
  }

  update(done: number): void {
    if (performance.now() < this.dueAt) return;
    this.dueAt = performance.now() + INTERVAL;
    this.isShown = true;
    process.stderr.write(CLEAR_LINE + this.text(done).slice(0, (process.stderr.columns || 80) - 1));
  }

  clear(): void {
    if (this.isShown) process.stderr.write(CLEAR_LINE);
    this.isShown = false;
  }

  private text(done: number): string {
    if (!this.total) return `${megabytes(done)} read`;
    const share = Math.min(done / this.total, 1);
    const bar = '█'.repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
    return `${bar} ${Math.floor(share * 100)}% of ${megabytes(this.total)}`;
  }
}
