import { messageOf, type Report } from '../support/problem.js';
import { CLOSED, FAILING, HEAD, LOCK, type Ring, SENT, TAIL, TORN } from './ring.js';
import { Batch, type Sink } from './sink.js';

/** Who holds a ring's lock. */
export const NOBODY = 0;
export const CALLER = 1;
export const WRITER_THREAD = 2;

const NEWLINE = Buffer.from('\n');

/** Moves records from a ring to a sink. Any thread may do so, under the ring's lock. */
export class Drain<Opened extends Sink = Sink> {
  readonly sink: Opened;
  private readonly ring: Ring;
  private readonly holder: number;
  private readonly report: Report;
  private readonly batch: Batch;
  /** Told only once the lock is free, since `onError` may log or exit. */
  private readonly troubles: Parameters<Report>[] = [];

  constructor(ring: Ring, open: (report: Report) => Opened, holder: number, report: Report) {
    this.ring = ring;
    this.holder = holder;
    this.report = report;
    this.batch = new Batch(ring.bytes, ring.ends, ring.times, ring);
    this.sink = open((...trouble) => {
      if (Atomics.load(ring.header, LOCK) === holder) this.troubles.push(trouble);
      else report(...trouble);
    });
  }

  tryLock(): boolean {
    const holder = Atomics.compareExchange(this.ring.header, LOCK, NOBODY, this.holder);
    // It can be ours already if the stack overflowed on the way to `unlock`.
    return holder === NOBODY || holder === this.holder;
  }

  /** Waits for the lock at most `ms`. */
  lockWithin(ms: number): boolean {
    if (this.tryLock()) return true;
    const holder = Atomics.load(this.ring.header, LOCK);
    if (holder !== NOBODY) Atomics.wait(this.ring.header, LOCK, holder, ms);
    return this.tryLock();
  }

  /** Frees the lock of a thread that died holding it. */
  breakLockOf(holder: number): void {
    Atomics.compareExchange(this.ring.header, LOCK, holder, NOBODY);
  }

  unlock(): void {
    Atomics.store(this.ring.header, LOCK, NOBODY);
    Atomics.notify(this.ring.header, LOCK);
    if (this.troubles.length > 0) for (const trouble of this.troubles.splice(0)) this.report(...trouble);
  }

  /** Writes what is queued now, or counts it as failed. False if the destination is busy. Needs the lock. */
  writeQueued(): boolean {
    const { batch, ring } = this;
    const { header, starts, ends, slotMask } = ring;
    const head = Atomics.load(header, HEAD);
    let tail = header[TAIL];
    while (tail !== head && header[CLOSED] === 0) {
      let last = tail;
      while (last < slotMask && last + 1 !== head && starts[last + 1] === ends[last]) last++;
      batch.first = tail;
      batch.count = last - tail + 1;
      batch.start = starts[tail] + header[SENT];
      batch.isContinuation = header[SENT] > 0;
      const isDone = this.writeBatch(batch, (count) => {
        tail = (tail + count) & slotMask;
        header[SENT] = batch.isContinuation ? batch.start - starts[tail] : 0;
        Atomics.store(header, TAIL, tail);
      });
      if (!isDone) return false;
    }
    return true;
  }

  /**
   * Writes a batch, which need not come from the ring, and shortens it to what is left. False if the destination is
   * busy. Needs the lock, and an empty ring unless the batch is the ring's.
   */
  writeBatch(batch: Batch, onProgress?: (records: number) => void): boolean {
    const { header } = this.ring;
    while (batch.count > 0 && header[CLOSED] === 0) {
      let done: number;
      try {
        if (header[TORN] === 1 && !this.endTornLine(batch.loggedAt(0))) return false;
        const taken = this.sink.write(batch);
        if (taken === 0) return false;
        header[FAILING] = 0;
        done = batch.countWithin(taken);
        batch.start += taken;
        batch.isContinuation = done === 0 || batch.start > batch.endOf(done - 1);
      } catch (error) {
        // An overflowing stack is no fault of the destination: the records stay, for a caller with more room.
        if (error instanceof RangeError && !('code' in error)) throw error;
        done = this.giveUp(batch, error);
      }
      batch.first += done;
      batch.count -= done;
      onProgress?.(done);
    }
    return true;
  }

  /** The rest of a record will never come, so the next one must start on a fresh line. Needs the lock. */
  markTorn(): void {
    this.ring.header[TORN] = 1;
  }

  private endTornLine(loggedAt: number): boolean {
    const newline = Batch.ofOne(NEWLINE, 0, 1, loggedAt);
    newline.isContinuation = true;
    if (this.sink.write(newline) === 0) return false;
    this.ring.header[TORN] = 0;
    return true;
  }

  private giveUp(batch: Batch, error: unknown): number {
    const { header, failures } = this.ring;
    // A record that lacks only its newline is made whole by the one that ends a torn line.
    const isAllButWritten =
      batch.isContinuation && batch.endOf(0) === batch.start + 1 && batch.bytes[batch.start] === NEWLINE[0];
    if (batch.isContinuation) this.markTorn();
    batch.isContinuation = false;
    failures[0] += batch.count - Number(isAllButWritten);
    if (header[FAILING] === 0) this.troubles.push([`cannot write: ${messageOf(error)}`, error]);
    header[FAILING] = 1;
    return batch.count;
  }
}
