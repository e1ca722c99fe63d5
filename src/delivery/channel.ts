import type { Entry } from '../record/entry.js';
import { ERROR, FATAL } from '../record/levels.js';
import type { Line } from '../support/line.js';
import type { Report } from '../support/problem.js';
import { delay, monotonicNow, sleepSync } from '../support/timers.js';
import type { ChannelHandle } from './channel-service.js';
import { CALLER, Drain, WRITER_THREAD } from './drain.js';
import { DropTally } from './drop-tally.js';
import { QuietMeter } from './quiet-meter.js';
import { CLOSED, Ring, WANTS_BELL } from './ring.js';
import { RingProducer } from './ring-producer.js';
import type { DeliverySettings } from './settings.js';
import { Batch, type OpenSink, type Sink } from './sink.js';
import type { ThreadClient, WriterThread } from './writer-thread.js';

export const DEFAULT_BUFFER = 2 * 1024 * 1024;
const DEFAULT_FLUSH_EVERY_MS = 100;
/** Adaptive delivery promises 100 ms. The thread writes after this long, and the caller steps in at `OVERDUE_MS`. */
const ADAPTIVE_WAIT_MS = 10;
const OVERDUE_MS = 50;
/** What a slot counts for towards hurrying the thread, so that tiny records cannot use up the slots unnoticed. */
const SLOT_WEIGHT = 32;
const NEVER = Number.POSITIVE_INFINITY;

export interface ChannelParts<Spec, Opened extends Sink> {
  readonly spec: Spec;
  readonly openSink: OpenSink<Spec, Opened>;
  readonly thread: WriterThread;
  readonly settings: DeliverySettings;
  readonly report: Report;
  /** Called before lines are first left to the thread. */
  readonly beforeThread?: () => void;
}

let channelCount = 0;

/** The way to one local destination. Every line enters the ring; what varies is who takes it out, and when. */
export class Channel<Spec = unknown, Opened extends Sink = Sink> implements ThreadClient {
  readonly id = ++channelCount;
  readonly handle: ChannelHandle<Spec>;
  readonly report: Report;
  private readonly parts: ChannelParts<Spec, Opened>;
  protected readonly ring: RingProducer;
  private readonly drain: Drain<Opened>;
  private readonly drops: DropTally;
  private readonly meter = new QuietMeter();
  private readonly hurryAfter: number;
  private settings: DeliverySettings;
  private isServed = false;
  private isFinished = false;
  /** Records of this rank and above never wait for the thread. */
  private urgentRank = 0;
  private isAdaptive = false;
  private lastTime = 0.5;
  private untilHurry: number;
  private pushed = 0;

  constructor(parts: ChannelParts<Spec, Opened>, memory = Ring.allocate(parts.settings.buffer ?? DEFAULT_BUFFER)) {
    const { spec, openSink, settings, report } = parts;
    this.parts = parts;
    this.report = report;
    this.handle = { memory, spec };
    this.ring = new RingProducer(memory);
    this.drain = new Drain(this.ring, (tell) => openSink(spec, tell), CALLER, report);
    this.drops = new DropTally(report);
    this.hurryAfter = this.untilHurry = memory.capacity >> 2;
    this.settings = settings;
    this.pace(settings);
  }

  pace(settings: DeliverySettings): void {
    this.settings = settings;
    this.isAdaptive = settings.delivery === 'adaptive' || settings.delivery === 'durable';
    this.urgentRank = 0;
    if (this.isServed) this.enlistThread();
    if (settings.delivery !== 'async' && this.ring.queued > 0) this.writeNow();
  }

  claim(line: Line): void {
    this.ring.claim(line);
  }

  write(line: Line, { rank, loggedAt }: Entry): void {
    const { ring } = this;
    const { length } = line;
    if (length === 0 || !(ring.push(line, loggedAt) || this.makeRoom(line, loggedAt))) return;
    this.pushed++;
    if (loggedAt !== this.lastTime) this.tick(loggedAt);
    if (this.isAdaptive && this.meter.take()) {
      this.writeNow();
    } else if (rank < this.urgentRank || this.mayWaitNow(rank)) {
      this.untilHurry -= length + SLOT_WEIGHT;
      if (this.untilHurry < 0 || ring.header[WANTS_BELL] !== 0) this.ringBell();
    } else {
      this.writeNow();
    }
  }

  /** Needs no timer unless the destination is busy. Gives up when nothing has moved for `exitTimeout`. */
  async flush(): Promise<void> {
    const target = this.pushed;
    const done = (): number => this.pushed - this.ring.queued;
    for (let seen = -1, deadline = 0; !this.writeQueued(0) && done() < target; await delay(2)) {
      if (done() > seen) [seen, deadline] = [done(), monotonicNow() + this.settings.exitTimeout];
      if (monotonicNow() < deadline) continue;
      this.report(`could not flush: ${target - done()} records are still waiting for the destination`);
      break;
    }
    this.tellNews();
  }

  /** Waits as a plain write would, unless the channel may drop. */
  flushSync(deadline: number): void {
    this.writeQueued(this.settings.overflow === 'block' ? NEVER : deadline);
    this.tellNews();
  }

  /** The process is exiting: writes what is queued, and from now on each line at once. */
  finish(deadline: number): void {
    this.isFinished = true;
    this.urgentRank = 0;
    this.flushSync(deadline);
    const left = this.ring.queued;
    if (left === 0) return;
    // The destination is stuck, and the exit must not wait for it again.
    this.ring.header[CLOSED] = 1;
    this.drops.add('the destination is not taking them', left);
    this.drops.summarize();
  }

  /** Runs `work` on the sink, after all queued records and with no other thread writing. */
  exclusively<Result>(work: (sink: Opened) => Result): Result {
    this.writeQueued(this.settings.overflow === 'block' ? NEVER : monotonicNow() + this.settings.exitTimeout);
    this.lock(NEVER);
    try {
      return work(this.drain.sink);
    } finally {
      this.drain.unlock();
    }
  }

  /** After `release` has run, no thread touches the sink again. */
  close(release?: (sink: Opened) => void): void {
    this.finish(monotonicNow() + this.settings.exitTimeout);
    this.parts.thread.release(this);
    this.exclusively((sink) => {
      this.ring.header[CLOSED] = 1;
      release?.(sink);
    });
  }

  stats(): { queued: number; dropped: number; failed: number } {
    const { header, queued, failures } = this.ring;
    return { queued: header[CLOSED] === 1 ? 0 : queued, dropped: this.drops.total, failed: failures[0] };
  }

  takeOver(): void {
    this.isServed = false;
    this.urgentRank = 0;
    this.drain.breakLockOf(WRITER_THREAD);
    this.writeNow();
  }

  /** Runs at most once a millisecond. */
  private tick(now: number): void {
    this.meter.pass(now - this.lastTime);
    this.lastTime = now;
    if (!this.isServed) return;
    if (this.parts.thread.isDead) this.parts.thread.poll();
    // The thread may be starved of CPU, or gone without a word.
    if (this.isAdaptive && now - (this.ring.oldestTime ?? now) > OVERDUE_MS) this.writeNow();
    if (this.drops.isDropping && this.ring.queued <= 1) this.drops.summarize();
  }

  /** Adaptive delivery keeps its promises while the thread starts by writing each line itself until then. */
  private mayWaitNow(rank: number): boolean {
    const { delivery } = this.settings;
    if (this.urgentRank !== 0 || this.isFinished || delivery === 'sync') return false;
    if (!this.isServed) this.enlistThread();
    if (!this.isServed || (delivery === 'adaptive' && !this.parts.thread.isReady)) return false;
    this.urgentRank = delivery === 'adaptive' ? ERROR : FATAL;
    return rank < this.urgentRank;
  }

  private enlistThread(): void {
    const { thread, beforeThread } = this.parts;
    if (this.isFinished || !thread.isUsable) return;
    const { delivery, flushEvery = DEFAULT_FLUSH_EVERY_MS } = this.settings;
    beforeThread?.();
    this.isServed = true;
    // A little early, so that the write is over in time.
    thread.serve(this, this.handle, delivery === 'async' ? flushEvery * 0.8 : ADAPTIVE_WAIT_MS);
  }

  private ringBell(): void {
    const isUrgent = this.untilHurry < 0;
    if (isUrgent) this.untilHurry = this.hurryAfter;
    Atomics.store(this.ring.header, WANTS_BELL, 0);
    this.parts.thread.ring(this, isUrgent);
  }

  private writeNow(): void {
    if (this.writeQueued(this.settings.overflow === 'block' ? NEVER : 0)) {
      this.ring.restart();
      this.untilHurry = this.hurryAfter;
    } else if (!this.isServed) {
      this.enlistThread();
    } else if (this.ring.header[WANTS_BELL] !== 0) {
      this.ringBell();
    }
  }

  /** The ring is full, or too small for the line. True if the line is in it after all. */
  private makeRoom(line: Line, loggedAt: number): boolean {
    const mayBlock = this.settings.overflow === 'block';
    const fits = line.length <= this.ring.bytes.length;
    // Under async delivery a slow disk must not hold a caller who chose to drop.
    const mayWrite = mayBlock || !fits || !this.isServed;
    const isEmpty = mayWrite && this.writeQueued(mayBlock ? NEVER : 0);
    if (isEmpty && fits && this.ring.push(line, loggedAt)) return true;
    if (isEmpty && !fits) this.writeOversize(line, loggedAt);
    else this.drops.add('its buffer is full');
    return false;
  }

  private writeOversize({ bytes, start, end }: Line, loggedAt: number): void {
    const batch = Batch.ofOne(bytes, start, end, loggedAt);
    const deadline = this.settings.overflow === 'block' ? NEVER : monotonicNow() + this.settings.exitTimeout;
    this.exclusively(() => {
      while (!this.drain.writeBatch(batch) && (batch.isContinuation || deadline === NEVER)) {
        if (monotonicNow() > deadline) break;
        sleepSync(1);
      }
      if (batch.count > 0 && batch.isContinuation) this.drain.markTorn();
    });
    if (batch.count > 0) this.drops.add('the destination is not taking them');
  }

  /** Whether everything queued was dealt with by the deadline. A deadline of 0 tries once. */
  private writeQueued(deadline: number): boolean {
    for (let pause = 0.1; this.lock(deadline); pause = Math.min(pause * 2, 10)) {
      const before = this.ring.queued;
      try {
        if (this.drain.writeQueued()) return true;
      } finally {
        this.drain.unlock();
      }
      if (monotonicNow() >= deadline) break;
      if (this.ring.queued < before) pause = 0.1;
      sleepSync(pause);
    }
    return false;
  }

  private lock(deadline: number): boolean {
    while (!this.drain.tryLock()) {
      const left = deadline - monotonicNow();
      if (left <= 0) return false;
      if (this.drain.lockWithin(Math.min(left, 100))) break;
      this.parts.thread.poll();
    }
    return true;
  }

  private tellNews(): void {
    if (this.isServed) this.parts.thread.poll();
    this.drops.summarize();
  }
}
