import { monotonicNow } from '../../support/timers.js';
import { CLOSED, HEAD, LOCK, Ring, type RingMemory, TAIL } from '../ring.js';
import { Parcel, type ParcelLimits } from './parcel.js';

// Cells of the gauges. The outbox moves them, and the caller reads them even while its event loop is blocked.
/** Moves whenever another gauge or the ring's tail does. This is the one to wait on. */
export const PULSE = 0;
/** Moves whenever records are settled. */
export const PROGRESS = 1;
/** Counts failed attempts. */
export const FAILURES = 2;
/** The ticket of the latest flush that is complete. */
export const FLUSHED = 3;
export const SPOOLED = 4;
export const SPOOL_IS_FULL = 5;

const GAUGE_CELLS = 6;
const LOCK_PATIENCE_MS = 1000;

export interface OutboxMemory {
  readonly ring: RingMemory;
  readonly gauges: Int32Array;
  /** Records that were refused, and records that were omitted. */
  readonly losses: Float64Array;
}

export function allocateOutbox(capacity: number): OutboxMemory {
  return {
    ring: Ring.allocate(capacity),
    gauges: new Int32Array(new SharedArrayBuffer(GAUGE_CELLS * 4)),
    losses: new Float64Array(new SharedArrayBuffer(16)),
  };
}

/** The taking side of an outbox's ring. Records stay in it until they are settled or spooled. */
export class OutboxRing extends Ring {
  get queuedBytes(): number {
    const tail = Atomics.load(this.header, TAIL);
    const head = Atomics.load(this.header, HEAD);
    if (tail === head) return 0;
    const span = this.ends[(head - 1) & this.slotMask] - this.starts[tail];
    return span > 0 ? span : span + this.bytes.length;
  }

  /** A copy of the oldest records. */
  peek(limits: ParcelLimits): Parcel {
    const tail = Atomics.load(this.header, TAIL);
    const most = Math.min(this.queued, limits.records);
    const runs: Buffer[] = [];
    const ends: number[] = [];
    let runStart = this.starts[tail];
    let runEnd = runStart;
    let length = 0;
    for (let index = 0; index < most; index++) {
      const slot = (tail + index) & this.slotMask;
      const start = this.starts[slot];
      if (index > 0 && length + this.ends[slot] - start > limits.bytes) break;
      if (start !== runEnd) {
        runs.push(this.bytes.subarray(runStart, runEnd));
        runStart = start;
      }
      runEnd = this.ends[slot];
      length += runEnd - start;
      ends.push(length);
    }
    return new Parcel(Buffer.concat([...runs, this.bytes.subarray(runStart, runEnd)]), ends);
  }

  remove(count: number): void {
    Atomics.store(this.header, TAIL, (Atomics.load(this.header, TAIL) + count) & this.slotMask);
  }

  /** Runs the outbox's `work` on the ring and the spool, unless the caller has seized them. */
  unlessSeized<Result>(work: () => Result): Result | undefined {
    Atomics.store(this.header, LOCK, 1);
    try {
      return Atomics.load(this.header, CLOSED) === 0 ? work() : undefined;
    } finally {
      Atomics.store(this.header, LOCK, 0);
      Atomics.notify(this.header, LOCK);
    }
  }

  /** Takes the ring and the spool from the outbox, for good. */
  seize(): void {
    Atomics.store(this.header, CLOSED, 1);
    const deadline = monotonicNow() + LOCK_PATIENCE_MS;
    while (Atomics.load(this.header, LOCK) !== 0 && monotonicNow() < deadline) Atomics.wait(this.header, LOCK, 1, 10);
  }
}
