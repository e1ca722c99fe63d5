import { after } from '../../support/timers.js';
import type { Task } from '../tasks/task.js';

/** What a Mutex knows. */
export interface Lock {
  holder: Claim | undefined;
  /** First come, first served. */
  readonly waiters: Set<Claim>;
}

/** What a waiting call can be woken for: its turn, a question, or a refusal. */
type Summons = 'enter' | 'say who awaits you' | Error;

/** One call of `run`, which waits for a lock and then holds it. */
export class Claim {
  readonly lock: Lock;
  readonly task: Task;
  /** The async function that serves this call, and so stands for it in an async stack trace. */
  readonly frame: () => unknown;
  /** The holders whose work made this call. They may or may not await it. */
  readonly within: readonly Claim[];
  /** The waits that this holder's work has begun, by lock: a search then takes one step for thousands of them. */
  readonly waits = new Map<Lock, Set<Claim>>();
  /** Those of `within` that awaited this wait when it was last asked. */
  awaitedBy: readonly Claim[] = [];
  /** Set once this hold has been reported as part of a deadlock that nothing breaks. */
  isInReportedCycle = false;
  /** Set once the lock has been found to keep someone waiting too long during this hold. */
  isReportedAsSlow = false;
  private cancelLimit: (() => void) | undefined = undefined;
  private wake: ((summons: Summons) => void) | undefined = undefined;
  private kept: Summons | undefined = undefined;

  constructor(lock: Lock, task: Task, frame: () => unknown, within: readonly Claim[]) {
    this.lock = lock;
    this.task = task;
    this.frame = frame;
    this.within = within;
  }

  get isHolding(): boolean {
    return this.lock.holder === this;
  }

  get isWaiting(): boolean {
    return this.lock.waiters.has(this);
  }

  /** The names of the locks that are still held around this call. */
  get holds(): string[] {
    return this.within.filter((outer) => outer.isHolding).map((outer) => outer.task.name);
  }

  setLimit(ms: number, onExcess: () => void): void {
    this.cancelLimit = after(ms, onExcess);
  }

  clearLimit(): void {
    this.cancelLimit?.();
    // A timer keeps its async context, and so the claims that this one was made within.
    this.cancelLimit = undefined;
  }

  beginWait(): void {
    this.lock.waiters.add(this);
    for (const { waits } of this.within) waits.set(this.lock, (waits.get(this.lock) ?? new Set<Claim>()).add(this));
  }

  endWait(summons: 'enter' | Error): void {
    this.lock.waiters.delete(this);
    for (const { waits } of this.within) {
      const alike = waits.get(this.lock);
      alike?.delete(this);
      if (alike?.size === 0) waits.delete(this.lock);
    }
    this.awaitedBy = [];
    this.clearLimit();
    if (this.wake === undefined) this.kept = summons;
    else this.summon(summons);
  }

  /** Does nothing if the call is awake already. */
  summon(summons: Summons): void {
    this.wake?.(summons);
    this.wake = undefined;
  }

  nextSummons(): Summons | Promise<Summons> {
    return (
      this.kept ??
      new Promise((resolve) => {
        this.wake = resolve;
      })
    );
  }
}
