const BURST = 500;
const LINES_PER_MS = 2;
/** A busy program runs up this much debt, or the first lines of each millisecond would pass for quiet ones. */
const MAX_DEBT = 20;

/** Tells a quiet program from a busy one: a burst of 500 lines, then 2,000 a second. */
export class QuietMeter {
  private tokens = BURST;

  /** Counts a line, and says whether the program is quiet. */
  take(): boolean {
    const { tokens } = this;
    if (tokens > -MAX_DEBT) this.tokens = tokens - 1;
    return tokens > 0;
  }

  pass(elapsedMs: number): void {
    if (elapsedMs > 0) this.tokens = Math.min(BURST, this.tokens + elapsedMs * LINES_PER_MS) | 0;
  }
}
