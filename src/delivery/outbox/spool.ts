import {
  closeSync,
  constants,
  mkdirSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  utimesSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { codeOf, messageOf, type Report } from '../../support/problem.js';
import type { OutboxRing } from './outbox-ring.js';
import type { Parcel, ParcelLimits } from './parcel.js';
import { isAbandoned, listEntries, nextId, pathOf, type SpoolSpec } from './spool-directory.js';
import { blockSize, decodeFile, encodeBlock, encodeHeader, HEADER_BYTES, SENT_AT } from './spool-file.js';

const LARGEST_FILE = 4 * 1024 * 1024;
const LARGEST_BLOCK = 1024 * 1024;

interface HeldFile {
  readonly path: string;
  unsent: number;
  /** Only the oldest file is in memory. */
  records?: Parcel;
}

function withFile(path: string, flags: number, work: (fd: number) => void): void {
  const fd = openSync(path, flags);
  try {
    work(fd);
  } finally {
    closeSync(fd);
  }
}

/** A queue of records on disk: the files of a directory that one output holds. It reports its troubles and never throws. */
export class Spool {
  count = 0;
  /** The last attempt to store records left some out. */
  isFull = false;
  private readonly spec: SpoolSpec;
  private readonly report: Report;
  private readonly fileSize: number;
  private readonly files: HeldFile[] = [];
  private readonly unreadable = new Set<string>();
  /** The newest file while it may grow, and by how much. */
  private growing: { readonly file: HeldFile; room: number } | undefined;
  private lastComplaint = '';

  constructor(spec: SpoolSpec, report: Report) {
    this.spec = spec;
    this.report = report;
    this.fileSize = Math.min(LARGEST_FILE, Math.floor(spec.size / 8));
  }

  /** Takes over the files that earlier processes have left. It changes which records are the oldest. */
  adopt(): void {
    this.attempt('read', () => {
      const held = new Set(this.files.map(({ path }) => path));
      for (const entry of listEntries(this.spec.directory)) {
        if (entry.kind !== this.spec.kind || held.has(entry.path) || this.unreadable.has(entry.path)) continue;
        if (entry.holder === this.spec.holder || isAbandoned(entry)) this.take(entry.path, pathOf(this.spec, entry.id));
      }
    });
    this.files.sort((one, other) => (one.path < other.path ? -1 : 1));
    if (this.growing?.file !== this.files.at(-1)) this.growing = undefined;
  }

  /** Shows other processes that the files are still held. */
  renew(): void {
    const now = new Date();
    for (const { path } of this.files) this.attempt('touch', () => utimesSync(path, now, now));
  }

  /** Moves what is in the ring now, or as much of it as there is room for, to the end of the spool. */
  takeFrom(ring: OutboxRing): void {
    const bytes = Math.min(LARGEST_BLOCK, this.fileSize >> 2);
    for (let left = ring.queued; left > 0; ) {
      const parcel = ring.peek({ records: left, bytes });
      if (!this.append(parcel)) return;
      ring.remove(parcel.count);
      left -= parcel.count;
    }
  }

  /** Whether the records were stored. */
  private append(parcel: Parcel): boolean {
    this.isFull = true;
    this.attempt('write to', () => {
      if (!this.extend(parcel) && !this.beginFile(parcel)) return;
      this.count += parcel.count;
      this.isFull = false;
      this.lastComplaint = '';
    });
    return !this.isFull;
  }

  /** The oldest records, if there are any. */
  peek(limits: ParcelLimits): Parcel | undefined {
    for (let file = this.files[0]; file !== undefined; file = this.files[0]) {
      if (file.records === undefined) this.load(file);
      if (file.records !== undefined && file.unsent > 0) {
        return file.records.slice(file.records.count - file.unsent, limits);
      }
      this.dropOldest();
    }
    return undefined;
  }

  /** Forgets the oldest records, and returns how many of `count` there were. */
  remove(count: number): number {
    let removed = 0;
    while (removed < count && this.peek({ records: 0, bytes: 0 }) !== undefined) {
      const [file] = this.files;
      const step = Math.min(count - removed, file.unsent);
      removed += step;
      file.unsent -= step;
      this.count -= step;
      if (file.unsent === 0) this.dropOldest();
      else this.markSent(file.path, (file.records as Parcel).count - file.unsent);
    }
    return removed;
  }

  private take(from: string, path: string): void {
    try {
      const { records, sent, damaged } = decodeFile(readFileSync(from));
      const now = new Date();
      utimesSync(from, now, now);
      renameSync(from, path);
      if (damaged > 0) this.report(`skips ${damaged} damaged bytes at the end of the spool file ${from}`);
      if (records.count === sent) return void rmSync(path);
      this.files.push({ path, unsent: records.count - sent });
      this.count += records.count - sent;
    } catch (error) {
      // Another process was quicker.
      if (codeOf(error) === 'ENOENT') return;
      this.unreadable.add(from);
      this.report(`leaves the spool file ${from} alone: ${messageOf(error)}`, error);
    }
  }

  private extend(parcel: Parcel): boolean {
    const { growing } = this;
    if (growing === undefined || blockSize(parcel) > growing.room) return false;
    // Nothing may follow a block that was written in part.
    this.growing = undefined;
    try {
      const flags = constants.O_WRONLY | constants.O_APPEND;
      withFile(growing.file.path, flags, (fd) => writeFileSync(fd, encodeBlock(parcel)));
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return false;
      throw error;
    }
    growing.file.unsent += parcel.count;
    growing.room -= blockSize(parcel);
    this.growing = growing;
    return true;
  }

  private beginFile(parcel: Parcel): boolean {
    const { directory, size } = this.spec;
    const entries = listEntries(directory);
    const free = entries.reduce((rest, entry) => rest - entry.size, size);
    const needed = HEADER_BYTES + blockSize(parcel);
    if (needed > free) {
      this.complain(`has filled its spool, ${directory}`);
      return false;
    }
    const file = { path: pathOf(this.spec, nextId(entries)), unsent: parcel.count };
    mkdirSync(directory, { recursive: true, mode: 0o700 });
    try {
      writeFileSync(file.path, Buffer.concat([encodeHeader(), encodeBlock(parcel)]), { flag: 'wx', mode: 0o600 });
    } catch (error) {
      rmSync(file.path, { force: true });
      throw error;
    }
    this.files.push(file);
    this.growing = { file, room: Math.min(free, this.fileSize) - needed };
    return true;
  }

  private load(file: HeldFile): void {
    if (this.growing?.file === file) this.growing = undefined;
    const expected = file.unsent;
    file.unsent = 0;
    this.attempt('read', () => {
      const { records, sent } = decodeFile(readFileSync(file.path));
      file.records = records;
      file.unsent = records.count - sent;
    });
    this.count += file.unsent - expected;
    if (file.unsent < expected) this.report(`cannot find ${expected - file.unsent} records in ${file.path}`);
  }

  private dropOldest(): void {
    const { path, records } = this.files.shift() as HeldFile;
    this.isFull = false;
    // A file that could not be read just now is adopted again later.
    if (records !== undefined) this.attempt('remove a file from', () => rmSync(path, { force: true }));
  }

  private markSent(path: string, sent: number): void {
    const cell = Buffer.allocUnsafe(4);
    cell.writeUInt32LE(sent);
    this.attempt('write to', () => withFile(path, constants.O_WRONLY, (fd) => writeSync(fd, cell, 0, 4, SENT_AT)));
  }

  private attempt(verb: string, work: () => void): void {
    try {
      work();
    } catch (error) {
      this.complain(`cannot ${verb} its spool, ${this.spec.directory}: ${codeOf(error) ?? messageOf(error)}`, error);
    }
  }

  private complain(message: string, cause?: unknown): void {
    if (message !== this.lastComplaint) this.report(message, cause);
    this.lastComplaint = message;
  }
}
