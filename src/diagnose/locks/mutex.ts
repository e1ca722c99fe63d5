import { AsyncLocalStorage } from 'node:async_hooks';
import { type LoggerOption, loggerSchema } from '../../logger/logger-option.js';
import { log } from '../../logger/root-logger.js';
import type { Logger } from '../../logger/types.js';
import { assertValid, nonEmptyText, object, oneOf } from '../../support/schema.js';
import { monotonicNow } from '../../support/timers.js';
import { type Duration, toMilliseconds } from '../../support/units.js';
import { assertFunction, timeout } from '../options.js';
import { rationedDump } from '../tasks/dump.js';
import { Task } from '../tasks/task.js';
import { track, untrack } from '../tasks/tracking.js';
import { awaitersAmong } from './awaiters.js';
import { Claim, type Lock } from './claim.js';
import { checkForDeadlock, clearOfSuspicion } from './deadlock.js';

export interface MutexOptions extends LoggerOption {
  /** Names the lock in reports. */
  name?: string | undefined;
  /** With `reject`, a wait for this lock that closes a cycle also rejects with `DeadlockError`. Default: `report`. */
  onDeadlock?: 'report' | 'reject' | undefined;
  /** A longer wait is logged, with the holder, and goes on. Default: 30 s. */
  waitLimit?: Duration | undefined;
  /** A longer hold is logged, and goes on. Default: no limit. */
  holdLimit?: Duration | undefined;
}

const optionsSchema = object({
  logger: loggerSchema,
  name: nonEmptyText,
  onDeadlock: oneOf(['report', 'reject']),
  waitLimit: timeout(),
  holdLimit: timeout(),
});

/** The holders whose work is running, outermost first. */
const enclosing = new AsyncLocalStorage<readonly Claim[]>();
let unnamedCount = 0;

/** A fair lock for async work that knows who holds it and who waits. It is not reentrant. */
export class Mutex {
  readonly name: string;
  private readonly lock: Lock = { holder: undefined, waiters: new Set() };
  private readonly logger: Logger;
  private readonly rejectsDeadlock: boolean;
  private readonly waitLimit: number;
  private readonly holdLimit: number | undefined;
  /** Kept from one turn to the next: a new iterator would step over every waiter that has left. */
  private queue: Iterator<Claim, undefined> | undefined = undefined;

  constructor(options: MutexOptions = {}) {
    assertValid(optionsSchema, options, 'options of Mutex');
    this.name = options.name ?? `mutex ${++unnamedCount}`;
    this.logger = options.logger ?? log;
    this.rejectsDeadlock = options.onDeadlock === 'reject';
    this.waitLimit = toMilliseconds(options.waitLimit ?? 30_000);
    this.holdLimit = options.holdLimit === undefined ? undefined : toMilliseconds(options.holdLimit);
  }

  /** Runs `work` once the lock is free, and holds the lock until its result has settled. */
  run<Result>(work: () => Result): Promise<Awaited<Result>> {
    assertFunction(work, 'Mutex.run()');
    const within = enclosing.getStore()?.filter((outer) => outer.isHolding) ?? [];
    const task = new Task('lock wait', this.name, this.logger, Mutex.prototype.run);

    // The caller gets this function's very promise, with no other listener, so that `awaitersAmong` can follow it.
    const runLocked = async (): Promise<Awaited<Result>> => {
      track(task);
      try {
        if (this.lock.holder === undefined) this.lock.holder = claim;
        else this.enqueue(claim);
        while (!claim.isHolding) {
          const summons = await claim.nextSummons();
          if (typeof summons !== 'string') throw summons;
          if (claim.isWaiting) claim.awaitedBy = awaitersAmong(within);
        }
        this.beginHold(claim);
        return await enclosing.run([...within, claim], work);
      } finally {
        untrack(task);
        if (claim.isHolding) this.release(claim);
        // The claim outlives its call in the context of whatever the work has started, and must not keep its forebears.
        within.length = 0;
      }
    };
    const claim: Claim = new Claim(this.lock, task, runLocked, within);
    return runLocked();
  }

  private enqueue(claim: Claim): void {
    claim.beginWait();
    claim.task.details = () => ({ holds: claim.holds, holderStack: this.lock.holder?.task.stack ?? '' });
    claim.setLimit(this.waitLimit, () => this.reportLongWait(claim.task));
    checkForDeadlock(claim, this.rejectsDeadlock);
  }

  private beginHold(claim: Claim): void {
    const { task } = claim;
    clearOfSuspicion(claim);
    task.kind = 'lock held';
    task.startedAt = monotonicNow();
    task.details = () => ({ waiters: this.lock.waiters.size });
    if (this.holdLimit === undefined) return;
    claim.setLimit(this.holdLimit, () => this.warn(`has been held for over ${this.holdLimit} ms`, task));
  }

  private release(claim: Claim): void {
    const { lock } = this;
    claim.clearLimit();
    this.queue = lock.waiters.size === 0 ? undefined : (this.queue ?? lock.waiters.values());
    lock.holder = this.queue?.next().value;
    lock.holder?.endWait('enter');
  }

  /** Once for each hold, however many wait behind it. */
  private reportLongWait(task: Task): void {
    const { holder } = this.lock;
    if (holder === undefined || holder.isReportedAsSlow || holder.isInReportedCycle) return;
    holder.isReportedAsSlow = true;
    const about = { holderAge: holder.task.age, holderStack: holder.task.stack };
    this.warn(`has kept a task waiting for over ${this.waitLimit} ms`, task, about);
  }

  private warn(what: string, { age, stack }: Task, about?: object): void {
    const { logger, name, lock } = this;
    const fields = { lock: name, age, stack, ...about, waiters: lock.waiters.size, dump: rationedDump(logger) };
    logger.emit({ level: 'warn', message: `Lock "${name}" ${what}`, fields });
  }
}
