import { monotonicNow } from '../../support/timers.js';

const FIRST_PAUSE_MS = 50;
const LONGEST_PAUSE_MS = 10_000;
/** Someone who waits for a flush has only `exitTimeout` to spare. */
const HURRIED_PAUSE_MS = 200;
/** A receiver may ask for a pause, but not for one that never ends. */
const LONGEST_ASKED_MS = 10 * 60_000;

/** When to try again. Pauses double, and are jittered so that a fleet does not come back all at once. */
export class Backoff {
  private failures = 0;
  private failedAt = 0;
  private pause = 0;
  private asked = 0;

  get isFailing(): boolean {
    return this.failures > 0;
  }

  fail(retryAfter = 0): void {
    const ceiling = Math.min(FIRST_PAUSE_MS * 2 ** this.failures++, LONGEST_PAUSE_MS);
    this.failedAt = monotonicNow();
    this.pause = ceiling * (0.5 + Math.random() / 2);
    this.asked = Math.min(retryAfter, LONGEST_ASKED_MS);
  }

  succeed(): void {
    this.failures = this.pause = this.asked = 0;
  }

  /** On the clock of `monotonicNow`. */
  nextTry(isHurried: boolean): number {
    return this.failedAt + Math.max(this.asked, isHurried ? Math.min(this.pause, HURRIED_PAUSE_MS) : this.pause);
  }
}
