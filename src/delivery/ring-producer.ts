import type { Line } from '../support/line.js';
import { HEAD, Ring, TAIL } from './ring.js';

/** With less room than this a line would soon outgrow it, so it is built elsewhere and copied. */
const WORTH_CLAIMING = 512;
/** Other threads see an x64 core's stores in order, so it can do without the fence that costs a tenth of a line. */
const STORES_KEEP_ORDER = process.arch === 'x64';

/** The logging thread's side of a ring. It looks at the other side only when the room it knows of runs out. */
export class RingProducer extends Ring {
  private head = 0;
  private knownTail = 0;
  /** The bytes from `position` to `limit` are free. */
  private position = 0;
  private limit = 0;

  /** Lets the line be built where it will be stored. */
  claim(line: Line): void {
    if (this.limit - this.position >= WORTH_CLAIMING || this.findRoom(WORTH_CLAIMING)) {
      line.borrow(this.bytes, this.view, this.position, this.limit);
    } else {
      line.reset();
    }
  }

  /** Publishes a line that is not empty. False if there is no room. */
  push(line: Line, time: number): boolean {
    const { head } = this;
    const next = (head + 1) & this.slotMask;
    if (next === this.knownTail) {
      this.knownTail = Atomics.load(this.header, TAIL);
      if (next === this.knownTail) return false;
    }
    const isInPlace = line.bytes === this.bytes && line.start === this.position;
    if (!isInPlace && !this.copyIn(line)) return false;
    this.starts[head] = this.position;
    this.position += line.length;
    this.ends[head] = this.position;
    this.times[head] = time;
    this.head = next;
    if (STORES_KEEP_ORDER) this.header[HEAD] = next;
    else Atomics.store(this.header, HEAD, next);
    return true;
  }

  /** Goes back to the start once all is written, so that a quiet program touches one page of the buffer only. */
  restart(): void {
    this.findRoom(0);
  }

  private copyIn({ bytes, start, end }: Line): boolean {
    if (this.limit - this.position < end - start && !this.findRoom(end - start)) return false;
    bytes.copy(this.bytes, this.position, start, end);
    return true;
  }

  private findRoom(needed: number): boolean {
    const capacity = this.bytes.length;
    this.knownTail = Atomics.load(this.header, TAIL);
    const oldest = this.starts[this.knownTail];
    if (this.knownTail === this.head) {
      this.position = 0;
      this.limit = capacity;
    } else if (this.position <= oldest) {
      // One byte stays free, or a full ring would look like one that has not wrapped.
      this.limit = oldest - 1;
    } else if (capacity - this.position < needed && oldest > needed) {
      this.position = 0;
      this.limit = oldest - 1;
    } else {
      this.limit = capacity;
    }
    return this.limit - this.position >= needed;
  }
}
