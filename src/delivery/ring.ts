import { type Bytes, viewOf } from '../support/line.js';

// Cells of the header. Each side's cells have a cache line of their own.
/** The slot that the next record will take. Only the producer moves it. */
export const HEAD = 0;
/** The slot of the oldest record not yet written. Only the holder of the lock moves it. */
export const TAIL = 16;
export const LOCK = 17;
/** Bytes of the oldest record that are already written. */
export const SENT = 18;
/** The destination ends in half a record. */
export const TORN = 19;
export const FAILING = 20;
export const CLOSED = 21;
/** The thread is idle, and must be told of the next record. */
export const WANTS_BELL = 32;

const HEADER_CELLS = 48;
const BYTES_PER_SLOT = 64;

/** All that another thread needs to see the same ring. */
export interface RingMemory {
  readonly shared: SharedArrayBuffer;
  readonly capacity: number;
}

const slotsFor = (capacity: number): number => 2 ** Math.ceil(Math.log2(capacity / BYTES_PER_SLOT));

/**
 * Records in shared memory, from one producer to whoever holds the lock. The bytes lie end to end with nothing
 * between, so that many records go out in one write; their bounds and times are kept apart, in slots.
 */
export class Ring {
  readonly memory: RingMemory;
  readonly header: Int32Array;
  /** One cell: the records that could not be written. */
  readonly failures: Float64Array;
  readonly times: Float64Array;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  readonly bytes: Bytes;
  readonly view: DataView;
  readonly slotMask: number;

  static allocate(capacity: number): RingMemory {
    return { shared: new SharedArrayBuffer(HEADER_CELLS * 4 + 8 + slotsFor(capacity) * 16 + capacity), capacity };
  }

  constructor(memory: RingMemory) {
    const { shared, capacity } = memory;
    const slots = slotsFor(capacity);
    const after = (part: ArrayBufferView): number => part.byteOffset + part.byteLength;
    this.memory = memory;
    this.header = new Int32Array(shared, 0, HEADER_CELLS);
    this.failures = new Float64Array(shared, after(this.header), 1);
    this.times = new Float64Array(shared, after(this.failures), slots);
    this.starts = new Int32Array(shared, after(this.times), slots);
    this.ends = new Int32Array(shared, after(this.starts), slots);
    this.bytes = Buffer.from(shared, after(this.ends), capacity) as Bytes;
    this.view = viewOf(this.bytes);
    this.slotMask = (slots - 1) | 0;
  }

  get queued(): number {
    return (Atomics.load(this.header, HEAD) - Atomics.load(this.header, TAIL)) & this.slotMask;
  }

  /** When the oldest record was logged, or undefined if there is none. */
  get oldestTime(): number | undefined {
    const tail = Atomics.load(this.header, TAIL);
    return tail === Atomics.load(this.header, HEAD) ? undefined : this.times[tail];
  }
}
