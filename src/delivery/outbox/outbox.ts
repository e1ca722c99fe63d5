import { codeOf, messageOf, type Report } from '../../support/problem.js';
import { after, monotonicNow } from '../../support/timers.js';
import { WANTS_BELL } from '../ring.js';
import { Backlog } from './backlog.js';
import { Backoff } from './backoff.js';
import { FAILURES, FLUSHED, type OutboxMemory, PROGRESS, PULSE } from './outbox-ring.js';
import { type Parcel, recordCount } from './parcel.js';
import type { SpoolSpec } from './spool-directory.js';
import type { Outcome, Policy, Transport } from './transport.js';

/** How often a busy or waiting outbox looks whether to spill. */
const WATCH_MS = 50;
/** The outbox looks once more after this long before it sleeps, so that a busy caller need not ring for each record. */
const DOZE_MS = 5;
/** How often the spool's files are touched, and those of dead processes looked for. */
const UPKEEP_MS = 5000;
const IDLE_CONNECTION_MS = 250;
const MOST_FLUSHES = 64;
const LONGEST_MESSAGE = 600;

/** All that an outbox is made from but its transport. It can be sent to another thread. */
export interface OutboxPlan {
  readonly memory: OutboxMemory;
  readonly policy: Policy;
  readonly spool: SpoolSpec | undefined;
  /** How long the caller waits for a flush that makes no progress. */
  readonly patience: number;
}

/** What the caller may tell an outbox, on whichever thread it runs. */
export interface OutboxControl {
  /** There are records, or the ring is filling up. */
  wake(): void;
  /** Sends what is queued without lingering, and then shows `ticket` in the gauge `FLUSHED`. */
  flush(ticket: number): void;
  stop(): void;
}

/** Sends one destination's records in order, a parcel at a time, until each is settled. Its timers hold no process. */
export class Outbox implements OutboxControl {
  private readonly memory: OutboxMemory;
  private readonly policy: Policy;
  private readonly transport: Transport;
  private readonly report: Report;
  private readonly backlog: Backlog;
  private readonly backoff = new Backoff();
  private readonly patience: number;
  private readonly sharesEventLoop: boolean;
  private readonly flushes: { readonly ticket: number; left: number }[] = [];
  private attempt: AbortController | undefined;
  private cancelTimer = (): void => {};
  private cancelUpkeep = (): void => {};
  /** Halved when a parcel is refused whole, and won back slowly. */
  private mostRecords: number;
  private lastSentAt = Number.NEGATIVE_INFINITY;
  private flushedAt = 0;
  private shouldAdopt: boolean;
  /** What the last parcel was complained of, and why the last attempt failed. Neither is told twice running. */
  private complaint: 'refused' | 'omitted' | 'warned' | undefined;
  private lastFailure: string | undefined;
  private isStopped = false;

  constructor(plan: OutboxPlan, transport: Transport, report: Report, sharesEventLoop: boolean) {
    const { memory, policy, spool } = plan;
    this.patience = plan.patience;
    this.memory = memory;
    this.policy = policy;
    this.transport = transport;
    this.report = report;
    this.sharesEventLoop = sharesEventLoop;
    this.backlog = new Backlog(memory, spool, report);
    this.mostRecords = policy.parcel.records;
    this.shouldAdopt = this.backlog.hasSpool;
    if (this.backlog.hasSpool) this.keepUp();
  }

  /** Never sends before it returns, since on the caller's thread it is called from within a log call. */
  wake(): void {
    this.backlog.spill(false);
    this.later(0);
  }

  flush(ticket: number): void {
    // Flushes pile up during an outage. The newest of those beyond the limit answers for them all.
    if (this.flushes.length >= MOST_FLUSHES) this.flushes.pop();
    this.flushes.push({ ticket, left: this.backlog.count });
    this.flushedAt = monotonicNow();
    this.shouldAdopt = this.backlog.hasSpool;
    queueMicrotask(() => this.step());
  }

  stop(): void {
    this.isStopped = true;
    this.cancelTimer();
    this.cancelUpkeep();
    this.attempt?.abort(new Error('the output was closed'));
    this.transport.disconnect?.();
  }

  private step(): void {
    if (this.isStopped) return;
    const { backlog } = this;
    if (this.shouldAdopt && this.attempt === undefined) {
      this.shouldAdopt = false;
      this.advanceFlushes(-backlog.adopt());
    } else {
      this.advanceFlushes(0);
    }
    backlog.spill(this.backoff.isFailing);
    if (backlog.count === 0) return void this.later(DOZE_MS, () => this.sleep());
    const wait = this.attempt === undefined ? this.timeToNextSend() : WATCH_MS;
    this.later(wait > 0 ? Math.min(wait, WATCH_MS) : WATCH_MS);
    if (wait > 0) return;
    const parcel = backlog.peek({ records: Math.floor(this.mostRecords), bytes: this.policy.parcel.bytes });
    if (parcel !== undefined) void this.send(parcel);
  }

  private sleep(): void {
    const { ring } = this.backlog;
    Atomics.store(ring.header, WANTS_BELL, 1);
    // A record that came just now may have missed the flag.
    if (ring.queued > 0) {
      Atomics.store(ring.header, WANTS_BELL, 0);
      this.step();
    } else if (this.sharesEventLoop && this.transport.holdsProcess) {
      this.later(IDLE_CONNECTION_MS, () => this.transport.disconnect?.());
    }
  }

  private timeToNextSend(): number {
    const { ring, spooled } = this.backlog;
    const { parcel, linger, gap = 0 } = this.policy;
    const now = monotonicNow();
    const isAwaited = this.flushes.length > 0 && now - Math.max(this.flushedAt, this.lastSentAt) < this.patience;
    if (this.flushes.length > 0 || this.backoff.isFailing) return this.backoff.nextTry(isAwaited) - now;
    const age = Date.now() - (ring.oldestTime ?? 0);
    const isFull = ring.queued >= this.mostRecords || ring.queuedBytes >= Math.min(parcel.bytes, ring.bytes.length / 8);
    return Math.max(this.lastSentAt + gap - now, spooled > 0 || isFull || age < 0 ? 0 : linger - age);
  }

  private async send(parcel: Parcel): Promise<void> {
    const attempt = new AbortController();
    this.attempt = attempt;
    const { timeout } = this.policy;
    let cancelTimeout = (): void => {};
    const outcome = await new Promise<Outcome>((resolve, reject) => {
      cancelTimeout = after(timeout, () => {
        const error = Object.assign(new Error(`no answer within ${timeout} ms`), { code: 'ETIMEDOUT' });
        reject(error);
        attempt.abort(error);
      });
      this.transport.send(parcel, attempt.signal).then(resolve, reject);
    }).catch((failure): Outcome => ({ settled: 0, failure: failure ?? 'it failed' }));
    cancelTimeout();
    this.attempt = undefined;
    if (this.isStopped) return;
    if (outcome.shouldSplit && parcel.count > 1) this.mostRecords = parcel.count >> 1;
    else this.settle(outcome.shouldSplit ? { ...outcome, settled: 1, refused: 1 } : outcome);
    this.step();
  }

  private settle({ settled, refused = 0, omitted = 0, reason, failure, retryAfter }: Outcome): void {
    const { name, parcel } = this.policy;
    const { gauges, losses } = this.memory;
    if (settled > 0) {
      const complaint = reason === undefined ? reason : refused > 0 ? 'refused' : omitted > 0 ? 'omitted' : 'warned';
      if (complaint !== this.complaint) {
        if (complaint === 'refused') this.tell(`lost ${recordCount(refused)} that ${name} refused: ${reason}`);
        if (complaint === 'omitted') this.tell(`left out ${recordCount(omitted)}: ${reason}`);
        if (complaint === 'warned') this.tell(`was warned by ${name}: ${reason}`);
      }
      this.complaint = complaint;
      this.lastFailure = undefined;
      losses[0] += refused;
      losses[1] += omitted;
      this.backoff.succeed();
      this.lastSentAt = monotonicNow();
      this.mostRecords = Math.min(this.mostRecords * 1.125 + 1, parcel.records);
      this.backlog.remove(settled);
      Atomics.add(gauges, PROGRESS, 1);
      this.advanceFlushes(settled);
    }
    if (failure === undefined) return;
    const why = describe(failure);
    // What follows a status code often differs in every answer.
    const kind = codeOf(failure) ?? why.slice(0, 9);
    if (kind !== this.lastFailure) this.tell(`cannot send to ${name}, and will keep trying: ${why}`, failure);
    this.lastFailure = kind;
    this.transport.disconnect?.();
    this.backoff.fail(retryAfter);
    Atomics.add(gauges, FAILURES, 1);
  }

  private advanceFlushes(count: number): void {
    const { gauges } = this.memory;
    for (const flush of this.flushes) flush.left = this.backlog.count === 0 ? 0 : flush.left - count;
    // A flush is not over before the spool has been looked into.
    while (!this.shouldAdopt && this.flushes.length > 0 && this.flushes[0].left <= 0) {
      Atomics.store(gauges, FLUSHED, this.flushes.shift()?.ticket ?? 0);
      Atomics.add(gauges, PULSE, 1);
      Atomics.notify(gauges, PULSE);
    }
  }

  private keepUp(): void {
    this.cancelUpkeep = after(UPKEEP_MS, () => {
      this.backlog.renew();
      this.shouldAdopt = true;
      this.keepUp();
      this.step();
    });
  }

  private later(ms: number, work = (): void => this.step()): void {
    this.cancelTimer();
    if (!this.isStopped) this.cancelTimer = after(ms, work);
  }

  /** A library's error may hold the request that failed, so only its message and code are passed on. */
  private tell(message: string, cause?: unknown): void {
    const { secrets = [] } = this.policy;
    const safe = (text: string): string =>
      secrets
        .reduce((rest, secret) => (secret === '' ? rest : rest.replaceAll(secret, '***')), text)
        .slice(0, LONGEST_MESSAGE);
    const code = codeOf(cause);
    this.report(safe(message), cause === undefined ? cause : Object.assign(new Error(safe(describe(cause))), { code }));
  }
}

/** A host with several addresses fails with an AggregateError that has no message of its own. */
function describe(failure: unknown): string {
  return messageOf(failure instanceof AggregateError && failure.message === '' ? failure.errors[0] : failure);
}
