import source from 'thread:outputs/file/packing/packer';
import { BackgroundThread } from '../../../delivery/background-thread.js';
import type { Report } from '../../../support/problem.js';
import { after, delay, monotonicNow } from '../../../support/timers.js';
import { ASKED, DONE, type FileSpec } from '../file-state.js';
import { namingOf } from '../naming/namings.js';
import type { FromPacker, ToPacker } from './messages.js';
import { pendingFiles } from './pending.js';

const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 300_000;
const IDLE_MS = 30_000;
const POLL_MS = 10;

const packers = new Map<number, Packer>();
let packerCount = 0;
let thread: BackgroundThread<ToPacker, FromPacker> | undefined;
let cancelStop: (() => void) | undefined;

function stopWhenIdle(): void {
  cancelStop?.();
  cancelStop = after(IDLE_MS, () => {
    if ([...packers.values()].some((packer) => packer.isBusy)) return stopWhenIdle();
    thread?.stop();
    thread = undefined;
  });
}

function post(message: ToPacker): void {
  thread ??= new BackgroundThread(source, {
    onMessage: (outcome) => packers.get(outcome.id)?.hear(outcome),
    onDeath(cause) {
      thread = undefined;
      for (const packer of packers.values()) packer.hearOfDeath(cause);
    },
  });
  thread.post(message);
  if (thread.isDead) thread.poll();
  stopWhenIdle();
}

/** Has one log's old files compressed by a thread that all logs share, and that exists only while there is work. */
export class Packer {
  private readonly id = ++packerCount;
  private readonly spec: FileSpec;
  private readonly report: Report;
  /** The value of `ASKED` that the thread was last told of. */
  private told = 0;
  private retryAt = Number.POSITIVE_INFINITY;
  private failures = 0;

  constructor(spec: FileSpec, report: Report) {
    this.spec = spec;
    this.report = report;
    packers.set(this.id, this);
  }

  get isBusy(): boolean {
    return Atomics.load(this.spec.chores, DONE) - this.told < 0;
  }

  /** Passes on what a sink has asked for, on whichever thread it rotated. Runs for every record. */
  relay(): void {
    if (this.spec.chores[ASKED] === this.told) return;
    this.told = Atomics.load(this.spec.chores, ASKED);
    post({ id: this.id, spec: this.spec });
  }

  /** Looks in the directory, for what an earlier run, another process or a failure has left. */
  askIfPending(): void {
    if (pendingFiles(this.spec, namingOf(this.spec)).length > 0) Atomics.add(this.spec.chores, ASKED, 1);
    this.relay();
  }

  retryIfDue(): void {
    if (monotonicNow() >= this.retryAt) {
      this.retryAt = Number.POSITIVE_INFINITY;
      Atomics.add(this.spec.chores, ASKED, 1);
    }
    this.relay();
  }

  /** What is not done by the deadline is left to the next start. */
  waitUntil(deadline: number): void {
    const { chores } = this.spec;
    for (this.relay(); this.isBusy && monotonicNow() < deadline; thread?.poll()) {
      Atomics.wait(chores, DONE, chores[DONE], POLL_MS);
    }
    thread?.poll();
  }

  async close(): Promise<void> {
    for (this.relay(); this.isBusy; thread?.poll()) await delay(POLL_MS);
    thread?.poll();
    packers.delete(this.id);
  }

  hear({ isComplete, failure }: Omit<FromPacker, 'id'>): void {
    const wait = Math.min(FIRST_RETRY_MS * 2 ** this.failures, LONGEST_RETRY_MS);
    this.retryAt = isComplete ? Number.POSITIVE_INFINITY : monotonicNow() + wait;
    if (isComplete) this.failures = 0;
    if (failure === undefined || this.failures++ > 0) return;
    const { message, code } = failure;
    this.report(
      `cannot compress an old file, and will try again: ${message}`,
      Object.assign(new Error(message), { code }),
    );
  }

  hearOfDeath(cause: string): void {
    if (!this.isBusy) return;
    Atomics.store(this.spec.chores, DONE, this.told);
    this.hear({ isComplete: false, failure: { message: cause, code: undefined } });
  }
}
