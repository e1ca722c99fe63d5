import { type Bytes, viewOf } from '../support/line.js';
import type { Batch, BatchSource } from './sink.js';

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
/** One more than the slot that `place` speaks of; 0 while it speaks of none. */
export const PLACED = 22;
/** The thread is idle, and must be told of the next record. */
export const WANTS_BELL = 32;

const HEADER_CELLS = 48;
const PLACE_CELLS = 3;
const BYTES_PER_SLOT = 64;

/** All that another thread needs to see the same ring. */
export interface RingMemory {
  readonly shared: SharedArrayBuffer;
  readonly capacity: number;
  /** Where in `shared` the ring begins. */
  readonly offset: number;
}

export const slotsFor = (capacity: number): number => 2 ** Math.ceil(Math.log2(capacity / BYTES_PER_SLOT));

/**
 * Records in shared memory, from one producer to whoever holds the lock. The bytes lie end to end with nothing
 * between, so that many records go out in one write; their bounds and times are kept apart, in slots.
 * A journal is a ring in a file, so a change to this layout needs a new version of that format.
 */
export class Ring implements BatchSource {
  readonly memory: RingMemory;
  readonly header: Int32Array;
  /** One cell: the records that could not be written. */
  readonly failures: Float64Array;
  /** Where the last write was to go: the file's inode, the offset of the first record, and the time in its path. */
  readonly place: Float64Array;
  readonly times: Float64Array;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  readonly bytes: Bytes;
  readonly view: DataView;
  readonly slotMask: number;

  static sizeFor(capacity: number): number {
    return HEADER_CELLS * 4 + (1 + PLACE_CELLS) * 8 + slotsFor(capacity) * 16 + capacity;
  }

  static allocate(capacity: number): RingMemory {
    return { shared: new SharedArrayBuffer(Ring.sizeFor(capacity)), capacity, offset: 0 };
  }

  constructor(memory: RingMemory) {
    const { shared, capacity, offset } = memory;
    const slots = slotsFor(capacity);
    const after = (part: ArrayBufferView): number => part.byteOffset + part.byteLength;
    this.memory = memory;
    this.header = new Int32Array(shared, offset, HEADER_CELLS);
    this.failures = new Float64Array(shared, after(this.header), 1);
    this.place = new Float64Array(shared, after(this.failures), PLACE_CELLS);
    this.times = new Float64Array(shared, after(this.place), slots);
    this.starts = new Int32Array(shared, after(this.times), slots);
    this.ends = new Int32Array(shared, after(this.starts), slots);
    this.bytes = Buffer.from(shared, after(this.ends), capacity) as Bytes;
    this.view = viewOf(this.bytes);
    this.slotMask = (slots - 1) | 0;
  }

  /** Lets a recovery tell how much of the coming write took place. Needs the lock. */
  notePlace({ first, start }: Batch, inode: number, fileSize: number, namedAt: number): void {
    const { header, place } = this;
    Atomics.store(header, PLACED, 0);
    place[0] = inode;
    place[1] = fileSize - (start - this.starts[first]);
    place[2] = namedAt;
    Atomics.store(header, PLACED, first + 1);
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
