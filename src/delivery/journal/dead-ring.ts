import { readSync, writeSync } from 'node:fs';
import { monotonicNow, sleepSync } from '../../support/timers.js';
import { HEAD, PLACED, Ring, SENT, TAIL } from '../ring.js';
import { Batch, type Sink } from '../sink.js';
import { checksum, type Layout } from './layout.js';

const PATIENCE_MS = 2000;

/** What is known of the write that may have been under way when the process died. */
export interface LastWrite {
  /** The records that it may have held, oldest first. */
  readonly records: Iterable<Buffer>;
  readonly inode: number;
  readonly namedAt: number;
  /** Where in the file the first record was to begin. Negative: so far before its end. Undefined: there was no such write. */
  readonly offset: number | undefined;
}

/** Where a dead process's records go. */
export interface ReplayTarget extends Sink {
  /** Comes first. Returns how many of the records have arrived already, once it has dealt with any half of one. */
  resume(lastWrite: LastWrite): number;
  close?(): void;
}

/** The ring in a dead process's journal. Progress is saved there, so that a replay may itself be killed. */
export class DeadRing extends Ring {
  /** Some of it could not be read. */
  isDamaged: boolean;
  private readonly fd: number;
  private readonly checksums: Int32Array;

  constructor(fd: number, layout: Layout) {
    super({ shared: new SharedArrayBuffer(layout.end), capacity: layout.capacity, offset: layout.ringAt });
    const all = Buffer.from(this.memory.shared);
    this.fd = fd;
    this.checksums = layout.checksumsIn(this.memory.shared, 0);
    this.isDamaged = readSync(fd, all, 0, all.length, 0) < all.length;
    if (((this.header[HEAD] | this.header[TAIL]) & ~this.slotMask) === 0) return;
    this.isDamaged = true;
    this.header[HEAD] = this.header[TAIL] = 0;
  }

  override notePlace(batch: Batch, inode: number, fileSize: number, namedAt: number): void {
    super.notePlace(batch, inode, fileSize, namedAt);
    this.save();
  }

  /** Writes the intact records that have not arrived, and returns their number. Throws if the target fails. */
  replay(target: ReplayTarget): number {
    const { header, starts, ends, slotMask } = this;
    const [inode, placedAt, namedAt] = this.place;
    const offset = header[PLACED] === header[TAIL] + 1 ? placedAt : -header[SENT] || undefined;
    this.advance(target.resume({ records: this.leadingRecords(), inode, namedAt, offset }), 0);
    this.save();
    const batch = new Batch(this.bytes, ends, this.times, this);
    let written = 0;
    while (this.queued > 0) {
      const first = header[TAIL];
      if (!this.isIntact(first)) {
        this.isDamaged = true;
        this.advance(1, 0);
        continue;
      }
      let end = first + 1;
      while (end <= slotMask && end !== header[HEAD] && starts[end] === ends[end - 1] && this.isIntact(end)) end++;
      Object.assign(batch, { first, count: end - first, start: starts[first], isContinuation: false });
      this.writeWhole(batch, target);
      written += end - first;
    }
    return written;
  }

  private writeWhole(batch: Batch, target: Sink): void {
    for (let deadline = monotonicNow() + PATIENCE_MS; batch.count > 0; ) {
      const taken = target.write(batch);
      if (taken === 0) {
        if (monotonicNow() > deadline) throw new Error('the destination is not taking its records');
        sleepSync(1);
        continue;
      }
      const done = batch.countWithin(taken);
      batch.start += taken;
      batch.isContinuation = done === 0 || batch.start > batch.endOf(done - 1);
      batch.first += done;
      batch.count -= done;
      this.advance(done, batch.isContinuation ? batch.start - this.starts[batch.first] : 0);
      this.save();
      deadline = monotonicNow() + PATIENCE_MS;
    }
  }

  private *leadingRecords(): Generator<Buffer> {
    const { header, slotMask } = this;
    for (let slot = header[TAIL]; slot !== header[HEAD] && this.isIntact(slot); slot = (slot + 1) & slotMask) {
      yield this.bytes.subarray(this.starts[slot], this.ends[slot]);
    }
  }

  private isIntact(slot: number): boolean {
    const [start, end] = [this.starts[slot], this.ends[slot]];
    if (start < 0 || end <= start || end > this.bytes.length) return false;
    return (
      !Number.isNaN(new Date(this.times[slot]).getTime()) && checksum(this.view, start, end) === this.checksums[slot]
    );
  }

  private advance(records: number, sent: number): void {
    this.header[TAIL] = (this.header[TAIL] + records) & this.slotMask;
    this.header[SENT] = sent;
  }

  /** The cells lie within one page, so a kill cannot cut this write short. */
  private save(): void {
    const { shared, offset } = this.memory;
    const cells = Buffer.from(shared, offset, this.times.byteOffset - offset);
    writeSync(this.fd, cells, 0, cells.length, offset);
  }
}
