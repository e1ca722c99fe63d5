import type { Report } from '../support/problem.js';

export interface BatchSource {
  /** A sink that writes to a file tells where, just before it does. `inode` is NaN if the bytes cannot be found again. */
  notePlace(batch: Batch, inode: number, fileSize: number, namedAt: number): void;
}

/** Records that lie end to end in `bytes`. It is only valid during the call that receives it. */
export class Batch {
  bytes: Buffer;
  start = 0;
  count = 1;
  /** The first record is the rest of one that is partly written: nothing may come between. */
  isContinuation = false;
  /** Where the batch's records begin in `ends` and `times`. */
  first = 0;
  readonly source: BatchSource | undefined;
  private readonly ends: Int32Array;
  private readonly times: Float64Array;

  constructor(bytes: Buffer, ends: Int32Array, times: Float64Array, source?: BatchSource) {
    this.source = source;
    this.bytes = bytes;
    this.ends = ends;
    this.times = times;
  }

  static ofOne(bytes: Buffer, start: number, end: number, loggedAt: number): Batch {
    const batch = new Batch(bytes, Int32Array.of(end), Float64Array.of(loggedAt));
    batch.start = start;
    return batch;
  }

  get end(): number {
    return this.endOf(this.count - 1);
  }

  endOf(index: number): number {
    return this.ends[this.first + index];
  }

  loggedAt(index: number): number {
    return this.times[this.first + index];
  }

  /** How many records lie whole within the first `length` bytes. */
  countWithin(length: number): number {
    if (this.end - this.start <= length) return this.count;
    let count = 0;
    while (this.endOf(count) - this.start <= length) count++;
    return count;
  }
}

/** A local destination. Each thread has its own, and only the holder of the ring's lock calls it. */
export interface Sink {
  /** Writes from the start of the batch, and returns the bytes taken: 0 if the destination is busy. Throws on failure. */
  write(batch: Batch): number;
}

/** Makes a thread's own sink from a description that can be sent between threads, shared memory included. */
export type OpenSink<Spec, Opened extends Sink = Sink> = (spec: Spec, report: Report) => Opened;
