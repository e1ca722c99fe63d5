import type { Entry } from '../../record/entry.js';
import type { Line } from '../../support/line.js';
import type { Report } from '../../support/problem.js';
import { delay, monotonicNow } from '../../support/timers.js';
import { DropTally } from '../drop-tally.js';
import { isExiting } from '../exit.js';
import { WANTS_BELL } from '../ring.js';
import { RingProducer } from '../ring-producer.js';
import type { DeliverySettings } from '../settings.js';
import { Leftovers } from './leftovers.js';
import { beforeNaturalEnd } from './natural-end.js';
import { Outbox, type OutboxControl, type OutboxPlan } from './outbox.js';
import { allocateOutbox, FAILURES, FLUSHED, PROGRESS, PULSE, SPOOL_IS_FULL, SPOOLED } from './outbox-ring.js';
import type { OutboxClient, OutboxThread } from './outbox-thread.js';
import { recordCount } from './parcel.js';
import type { SpoolSpec } from './spool-directory.js';
import type { Policy, Transport } from './transport.js';

const DEFAULT_BUFFER = 16 * 1024 * 1024;
/** What a slot counts for towards waking the outbox, so that tiny records cannot use up the slots unnoticed. */
const SLOT_WEIGHT = 32;
/** How often a blocked caller looks whether the thread still lives. */
const POLL_MS = 50;

interface RemoteParts {
  /** A transport that the thread makes from `spec`, or one that must stay on the caller's event loop. */
  readonly sender: { readonly thread: OutboxThread; readonly spec: unknown } | { readonly transport: Transport };
  readonly policy: Policy;
  readonly spool: SpoolSpec | undefined;
  /** A record as it is shown on stderr when it cannot be delivered. */
  readonly textOf: (record: Buffer) => Buffer;
  /** Tells a line that the transport could not send. */
  readonly isMisshapen: ((line: Line) => boolean) | undefined;
  readonly settings: DeliverySettings;
  readonly report: Report;
}

/** Those that are open. They share the time allowed at exit, so all must be sending while the first is waited for. */
const channels = new Set<RemoteChannel>();

/** The caller's end of the way to one remote destination: it fills the ring, and waits only when asked to. */
export class RemoteChannel implements OutboxClient {
  readonly report: Report;
  private readonly parts: RemoteParts;
  private readonly plan: OutboxPlan;
  private readonly gauges: Int32Array;
  private readonly ring: RingProducer;
  private readonly drops: DropTally;
  private readonly wakeEvery: number;
  private outbox: OutboxControl | undefined;
  /** Undefined when the outbox runs on this thread, where waiting for it would only stop it. */
  private thread: OutboxThread | undefined;
  private untilWake: number;
  private lastTicket = 0;
  /** The value of `headway` when waiting for room last proved vain. */
  private stuckAt: number | undefined;
  /** Once the process is exiting: how much longer it may be held up. */
  private exitBudget: number | undefined;
  /** Set once the caller has given up on the outbox. */
  private leftovers: Leftovers | undefined;
  private forgetNaturalEnd = (): void => {};

  constructor(parts: RemoteParts) {
    const { sender, policy, spool, settings, report } = parts;
    const memory = allocateOutbox(settings.buffer ?? DEFAULT_BUFFER);
    this.parts = parts;
    this.report = report;
    this.plan = { memory, policy, spool, patience: settings.exitTimeout };
    this.gauges = memory.gauges;
    this.ring = new RingProducer(memory.ring);
    this.ring.header[WANTS_BELL] = 1;
    this.drops = new DropTally(report);
    this.wakeEvery = this.untilWake = memory.ring.capacity >> 3;
    this.thread = 'thread' in sender ? sender.thread : undefined;
    if (isExiting()) this.exitBudget = settings.exitTimeout;
  }

  start(): void {
    channels.add(this);
    // An earlier process may have left records.
    if (this.plan.spool !== undefined) this.connect().wake();
  }

  claim(line: Line): void {
    // An idle outbox has an empty ring. Going back to its start keeps a quiet program to one page of it.
    if (this.ring.header[WANTS_BELL] !== 0) this.ring.restart();
    this.ring.claim(line);
  }

  write(line: Line, { loggedAt }: Entry): void {
    const { length } = line;
    if (this.parts.isMisshapen?.(line)) throw new Error('a record could not be encoded');
    if (length === 0 || !(this.ring.push(line, loggedAt) || this.makeRoom(line, loggedAt))) return;
    this.untilWake -= length + SLOT_WEIGHT;
    if (this.exitBudget !== undefined) this.finish(monotonicNow() + this.exitBudget);
    else if (this.untilWake < 0 || Atomics.load(this.ring.header, WANTS_BELL) !== 0) this.wake();
  }

  async flush(): Promise<void> {
    if (!(await this.drain(false))) this.complainOfBacklog();
  }

  flushSync(deadline: number): void {
    if (!this.drainSync(deadline, false) && this.thread !== undefined) this.complainOfBacklog();
  }

  /** The process is exiting. From now on each record is delivered, or put aside, before its call returns. */
  finish(deadline: number): void {
    const began = monotonicNow();
    if (this.exitBudget === undefined) for (const channel of channels) channel.hurry();
    if (!this.drainSync(deadline, true)) this.giveUp();
    this.exitBudget = (this.exitBudget ?? this.parts.settings.exitTimeout) - (monotonicNow() - began);
  }

  async close(): Promise<void> {
    if (!channels.has(this)) return;
    if (this.exitBudget === undefined) await this.drain(true);
    channels.delete(this);
    this.giveUp();
  }

  stats(): { queued: number; dropped: number; failed: number } {
    const [refused, omitted] = this.plan.memory.losses;
    const printed = this.leftovers?.printed ?? 0;
    return { queued: this.backlog, dropped: this.drops.total + omitted + printed, failed: refused };
  }

  takeOver(): void {
    this.thread = this.outbox = undefined;
    const outbox = this.connect();
    outbox.wake();
    if (this.lastTicket > this.gauges[FLUSHED]) outbox.flush(this.lastTicket);
  }

  private get backlog(): number {
    return this.ring.queued + Atomics.load(this.gauges, SPOOLED) + (this.leftovers?.spooled ?? 0);
  }

  /** Changes whenever records leave the ring. */
  private get headway(): number {
    return Atomics.load(this.gauges, PROGRESS) + Atomics.load(this.gauges, SPOOLED);
  }

  private connect(): OutboxControl {
    const { sender } = this.parts;
    if (this.outbox === undefined && 'spec' in sender && !sender.thread.isLost) {
      this.outbox = sender.thread.open(this, this.plan, sender.spec);
      sender.thread.poll();
    }
    if (this.outbox === undefined) {
      const transport = 'spec' in sender ? sender.thread.openTransport(sender.spec) : sender.transport;
      this.thread = undefined;
      this.outbox = new Outbox(this.plan, transport, this.report, true);
      this.drainAtNaturalEnd();
    }
    return this.outbox;
  }

  /** An outbox on this thread cannot send from an exit listener, so it is given its time just before. */
  private drainAtNaturalEnd(): void {
    let isHopeless = false;
    let isFirst = true;
    this.forgetNaturalEnd = beforeNaturalEnd(async () => {
      if (isHopeless || (this.backlog === 0 && !isFirst)) return;
      isFirst = false;
      isHopeless = !(await this.drain(true));
    });
  }

  private wake(): void {
    this.untilWake = this.wakeEvery;
    const wasIdle = Atomics.exchange(this.ring.header, WANTS_BELL, 0) !== 0;
    this.connect().wake();
    if (wasIdle) this.drops.summarize();
  }

  /** The ring is full, or too small for the line. True if the line is in it after all. */
  private makeRoom(line: Line, loggedAt: number): boolean {
    const fits = line.length <= this.ring.bytes.length;
    if (fits && this.waitForRoom(() => this.ring.push(line, loggedAt))) return true;
    this.drops.add(fits ? 'its buffer is full' : 'one is larger than its buffer');
    return false;
  }

  /** The caller waits for a spool as it would for any local disk, but for the receiver only if it chose to block. */
  private waitForRoom(push: () => boolean): boolean {
    const { gauges } = this;
    const { overflow, exitTimeout } = this.parts.settings;
    const mayWait = (): boolean =>
      overflow === 'block' || (this.plan.spool !== undefined && Atomics.load(gauges, SPOOL_IS_FULL) === 0);
    if (!mayWait() || this.stuckAt === this.headway) return false;
    this.connect().wake();
    for (const deadline = monotonicNow() + exitTimeout; ; this.thread?.poll()) {
      const pulse = Atomics.load(gauges, PULSE);
      if (push()) return true;
      if (!mayWait()) return false;
      if (this.thread === undefined || monotonicNow() >= deadline) break;
      Atomics.wait(gauges, PULSE, pulse, POLL_MS);
    }
    this.stuckAt = this.headway;
    return false;
  }

  /** Asks for all that is queued to be sent at once, and returns a test of whether it has been. */
  private hurry(): () => boolean {
    if (this.leftovers !== undefined) return () => this.ring.queued === 0;
    if (this.plan.spool === undefined && this.ring.queued === 0) return () => true;
    const outbox = this.connect();
    const ticket = ++this.lastTicket;
    outbox.flush(ticket);
    return () => Atomics.load(this.gauges, FLUSHED) >= ticket;
  }

  /** A test of whether an ending may as well leave the rest to the spool: the receiver has failed twice more. */
  private spoolWillDo(isEnding: boolean): () => boolean {
    const failures = Atomics.load(this.gauges, FAILURES);
    return () => isEnding && this.plan.spool !== undefined && Atomics.load(this.gauges, FAILURES) - failures >= 2;
  }

  /** Gives up when nothing has been settled for `exitTimeout`. */
  private async drain(isEnding: boolean): Promise<boolean> {
    const isDone = this.hurry();
    const spoolWillDo = this.spoolWillDo(isEnding);
    for (let seen = -1, deadline = 0; !isDone() && !spoolWillDo(); await delay(2)) {
      const progress = Atomics.load(this.gauges, PROGRESS);
      if (progress !== seen) [seen, deadline] = [progress, monotonicNow() + this.parts.settings.exitTimeout];
      else if (monotonicNow() >= deadline) break;
    }
    this.tellNews();
    return isDone();
  }

  private drainSync(deadline: number, isEnding: boolean): boolean {
    const isDone = this.hurry();
    const spoolWillDo = this.spoolWillDo(isEnding);
    while (this.thread !== undefined && this.leftovers === undefined) {
      const pulse = Atomics.load(this.gauges, PULSE);
      const left = deadline - monotonicNow();
      if (isDone() || spoolWillDo() || left <= 0) break;
      if (Atomics.wait(this.gauges, PULSE, pulse, Math.min(left, POLL_MS)) === 'timed-out') this.thread.poll();
    }
    this.tellNews();
    return isDone();
  }

  /** Stops the outbox, and puts what it has not delivered in the spool or else on stderr. */
  private giveUp(): void {
    if (this.leftovers === undefined) {
      this.leftovers = new Leftovers(this.plan, this.report);
      this.tellNews();
      this.outbox?.stop();
      this.forgetNaturalEnd();
    }
    this.leftovers.putAside(this.parts.textOf);
  }

  private complainOfBacklog(): void {
    const { backlog } = this;
    if (backlog > 0) this.report(`could not flush: ${recordCount(backlog)} still waiting for ${this.plan.policy.name}`);
  }

  private tellNews(): void {
    this.thread?.poll();
    this.drops.summarize();
  }
}
