import type { Report } from '../../support/problem.js';
import { type OutboxMemory, OutboxRing, PULSE, SPOOL_IS_FULL, SPOOLED } from './outbox-ring.js';
import type { Parcel, ParcelLimits } from './parcel.js';
import { Spool } from './spool.js';
import type { SpoolSpec } from './spool-directory.js';

/** With a spool, no record stays in memory for much longer than this. */
const LONGEST_IN_MEMORY_MS = 1000;

/**
 * The records that are yet to be settled: those in the spool, then those in the ring. Spilling from one to the other
 * keeps their order, so it may go on while the oldest are being sent.
 */
export class Backlog {
  readonly ring: OutboxRing;
  private readonly spool: Spool | undefined;
  private readonly gauges: Int32Array;

  constructor(memory: OutboxMemory, spool: SpoolSpec | undefined, report: Report) {
    this.ring = new OutboxRing(memory.ring);
    this.spool = spool && new Spool(spool, report);
    this.gauges = memory.gauges;
  }

  get hasSpool(): boolean {
    return this.spool !== undefined;
  }

  get count(): number {
    return this.spooled + this.ring.queued;
  }

  get spooled(): number {
    return this.spool?.count ?? 0;
  }

  /** Undefined if there are none, or the caller has seized them. */
  peek(limits: ParcelLimits): Parcel | undefined {
    return this.change(() => this.spool?.peek(limits) ?? (this.ring.queued > 0 ? this.ring.peek(limits) : undefined));
  }

  remove(count: number): void {
    this.change(() => this.ring.remove(Math.min(count - (this.spool?.remove(count) ?? 0), this.ring.queued)));
  }

  /** Moves the ring's records to the spool if they will not be sent soon. */
  spill(isStalled: boolean): void {
    const { ring, spool } = this;
    const oldest = ring.oldestTime;
    if (spool === undefined || oldest === undefined) return;
    const isCrowded = ring.queuedBytes > ring.bytes.length / 4 || ring.queued > ring.slotMask / 4;
    if (isStalled || isCrowded || Date.now() - oldest > LONGEST_IN_MEMORY_MS) this.change(() => spool.takeFrom(ring));
  }

  /** Takes in what other processes have left in the spool, and returns how much. Not while records are being sent. */
  adopt(): number {
    const before = this.spooled;
    this.change(() => this.spool?.adopt());
    return this.spooled - before;
  }

  renew(): void {
    this.change(() => this.spool?.renew());
  }

  private change<Result>(work: () => Result): Result | undefined {
    return this.ring.unlessSeized(() => {
      const result = work();
      Atomics.store(this.gauges, SPOOLED, this.spooled);
      Atomics.store(this.gauges, SPOOL_IS_FULL, Number(this.spool?.isFull === true));
      Atomics.add(this.gauges, PULSE, 1);
      Atomics.notify(this.gauges, PULSE);
      return result;
    });
  }
}
