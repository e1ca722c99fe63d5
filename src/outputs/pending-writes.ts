import { messageOf, type Report } from '../support/problem.js';
import { settlesWithin } from '../support/timers.js';

export const isPromise = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';

/** Follows writes that end later, in users' code: counts failures, reports each run of them once, and waits. */
export class PendingWrites {
  failed = 0;
  private begun = 0;
  private ended = 0;
  private isFailing = false;
  private waiters: { readonly until: number; readonly wake: () => void }[] = [];
  private readonly report: Report;

  constructor(report: Report) {
    this.report = report;
  }

  get count(): number {
    return this.begun - this.ended;
  }

  begin(): void {
    this.begun++;
  }

  /** Takes what a `write` returned, which may be a promise. */
  follow(result: unknown): void {
    if (!isPromise(result)) return;
    this.begin();
    result.then(
      () => this.end(),
      (error) => this.end(error ?? 'the write was rejected'),
    );
  }

  readonly end = (error?: unknown): void => {
    this.ended++;
    if (error === undefined || error === null) {
      this.isFailing = false;
    } else {
      this.failed++;
      this.complain(error);
    }
    while (this.waiters.length > 0 && this.waiters[0].until <= this.ended) this.waiters.shift()?.wake();
  };

  readonly complain = (error: unknown): void => {
    if (this.isFailing) return;
    this.isFailing = true;
    this.report(`cannot write: ${messageOf(error)}`, error);
  };

  /** Waits for the writes begun so far, and gives up once none has ended for `patience` ms. */
  async settle(patience: number): Promise<void> {
    if (this.count === 0) return;
    const until = this.begun;
    const done = new Promise<void>((wake) => this.waiters.push({ until, wake }));
    for (let seen = -1; seen < this.ended; ) {
      seen = this.ended;
      if (await settlesWithin(done, patience)) return;
    }
    this.waiters = this.waiters.filter((waiter) => waiter.until !== until);
    this.report(`could not flush: ${until - this.ended} records are still waiting for the destination`);
  }
}
