import {
  closeSync,
  fdatasyncSync,
  fstatSync,
  ftruncateSync,
  futimesSync,
  mkdirSync,
  openSync,
  writeSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { monotonicNow } from '../../support/timers.js';
import {
  countLines,
  DISK_FULL,
  endsMidLine,
  NEWLINE,
  partFromTornLine,
  readAt,
  statOf,
  syncDirectory,
  unless,
  writeAll,
} from './disk.js';
import { companionOf, type FilePlan, goesByOpenings, isGzipped } from './file-plan.js';
import {
  CALM_UNTIL,
  FD,
  type FileSpec,
  FOOTER_ROOM,
  FOOTER_WRITTEN,
  HEADER_END,
  INODE,
  LAST_RECORD_AT,
  NAMED_AT,
  NEWEST_STAMP,
  PERIOD_TIME,
  RECORDS,
  SHARED_UNTIL,
  SIZE,
  VERIFIED_AT,
} from './file-state.js';
import { Frame } from './frame.js';
import { Lock } from './lock.js';
import type { Naming } from './naming/naming.js';
import { CHECK_EVERY_MS, GRACE_MS, wasWrittenInVain } from './seal.js';

const SHARED_FOR_MS = 10_000;
/** Files' times come from a coarser clock than the records'. */
const MTIME_LAG_MS = 20;
/** Room for a header or footer that was longer when it was written, such as by a longer process id. */
const FRAME_SLACK = 256;

/** Opens to append and, if allowed, to read. Makes missing directories. */
export function openToAppend(path: string, mode: number): number {
  const open = (): number => unless(['EACCES'], () => openSync(path, 'a+', mode)) ?? openSync(path, 'a', mode);
  const fd = unless(['ENOENT'], open);
  if (fd !== undefined) return fd;
  mkdirSync(dirname(path), { recursive: true });
  return open();
}

/** The file being written: its descriptor, its header and footer, and what others have done to it. */
export class LiveFile {
  private readonly plan: FilePlan;
  private readonly state: Float64Array;
  private readonly naming: Naming;
  private readonly header: Frame;
  private readonly footer: Frame;
  private known = { namedAt: Number.NaN, path: '' };

  constructor({ plan, state }: FileSpec, naming: Naming) {
    this.plan = plan;
    this.state = state;
    this.naming = naming;
    this.header = new Frame(plan.header, plan);
    this.footer = new Frame(plan.footer, plan);
  }

  get path(): string {
    const namedAt = this.state[NAMED_AT];
    if (namedAt !== this.known.namedAt) this.known = { namedAt, path: this.naming.livePath(namedAt) };
    return this.known.path;
  }

  get isOpen(): boolean {
    return this.state[FD] >= 0;
  }

  get isShared(): boolean {
    return this.state[SHARED_UNTIL] > this.state[VERIFIED_AT];
  }

  get isStillLive(): boolean {
    return statOf(this.path)?.ino === this.state[INODE];
  }

  /** Opens the file for this time and learns its state from the disk. `frame` makes it ready for records. */
  open(time: number): void {
    const { state, plan } = this;
    if (this.isOpen) closeSync(this.release());
    state[NAMED_AT] = time;
    state[VERIFIED_AT] = monotonicNow();
    const isNew = statOf(this.path) === undefined;
    const fd = openToAppend(this.path, plan.mode);
    state[FD] = fd;
    const { ino, size, mtimeMs } = fstatSync(fd);
    const modifiedAt = isNew || mtimeMs > time - MTIME_LAG_MS ? time : mtimeMs;
    state[INODE] = ino;
    state[SIZE] = size;
    state[LAST_RECORD_AT] = modifiedAt;
    state[PERIOD_TIME] = size === 0 || goesByOpenings(plan) ? time : modifiedAt;
    state[CALM_UNTIL] = Number.NEGATIVE_INFINITY;
    state[FOOTER_ROOM] = this.footer.at(time).length;
    state[FOOTER_WRITTEN] = 0;
    if (plan.fsync) syncDirectory(dirname(this.path));
    this.takeStock(time);
  }

  /** Gives a new file its header, and takes the footer off one that is continued. */
  frame(time: number): void {
    const { state, plan } = this;
    if (goesByOpenings(plan)) {
      this.put(this.header.at(time));
      state[HEADER_END] = state[SIZE];
    } else if (this.needsFraming(time)) {
      this.underLock(() => this.reframe(time));
    }
  }

  /** A writer that was killed may have left half a line, which must not swallow the next. */
  endTornLine(): void {
    if (this.plan.compat === undefined && endsMidLine(this.state[FD])) this.put(Buffer.from('\n'));
  }

  /** Cheap unless the last check is stale or there are other writers. */
  checkIfDue(time: number): void {
    if (!this.isOpen || this.isShared || monotonicNow() - this.state[VERIFIED_AT] > CHECK_EVERY_MS) this.check(time);
  }

  /** Follows the path to a new file, and notices truncation and other writers. False if it had to open a file. */
  check(time: number): boolean {
    const { state } = this;
    const now = monotonicNow();
    const stats = this.isOpen ? statOf(this.path) : undefined;
    if (stats?.ino !== state[INODE]) {
      if (stats !== undefined && stats.size > 0) state[SHARED_UNTIL] = now + SHARED_FOR_MS;
      state[NEWEST_STAMP] = 0;
      this.close(time);
      this.open(time);
      this.frame(time);
      return false;
    }
    state[VERIFIED_AT] = now;
    const knownSize = state[SIZE];
    // An empty file may be one whose header could not be written.
    if (stats.size === knownSize && (knownSize > 0 || !this.header.isUsed)) return true;
    state[SIZE] = stats.size;
    state[FOOTER_WRITTEN] = 0;
    if (stats.size <= knownSize) {
      this.takeStock(time);
    } else {
      state[SHARED_UNTIL] = now + SHARED_FOR_MS;
      state[LAST_RECORD_AT] = Math.max(state[LAST_RECORD_AT], Math.min(stats.mtimeMs, time, state[CALM_UNTIL] - 1));
      if (this.plan.rotate.lines !== undefined) state[RECORDS] += countLines(state[FD], knownSize, stats.size);
    }
    if (!goesByOpenings(this.plan)) this.frame(time);
    return true;
  }

  /** Returns the bytes taken; 0 if they went into a file that is gone, and must be written again. */
  append(bytes: Buffer, start: number, end: number, startsLine: boolean): number {
    const { state, plan } = this;
    const fd = state[FD];
    let taken = end - start;
    if (isGzipped(plan)) {
      this.put(bytes.subarray(start, end));
    } else {
      taken = writeSync(fd, bytes, start, taken);
      state[SIZE] += taken;
      if (plan.fsync) fdatasyncSync(fd);
    }
    const stats = this.isShared ? fstatSync(fd) : undefined;
    const isLate = monotonicNow() - state[VERIFIED_AT] >= GRACE_MS;
    if (isLate ? !this.isStillLive : stats?.nlink === 0) {
      state[VERIFIED_AT] = Number.NEGATIVE_INFINITY;
      if (wasWrittenInVain(fd)) return 0;
    } else if (stats !== undefined && startsLine && bytes[end - 1] === NEWLINE && plan.compat === undefined) {
      partFromTornLine(fd, this.path, taken, state[SIZE] - taken, stats.size - taken);
    }
    return taken;
  }

  /** Among several writers no one knows who is last, so no one writes a footer. */
  addFooter(time: number): void {
    const { state, plan } = this;
    if (!this.isOpen || state[FOOTER_WRITTEN] !== 0) return;
    if (isGzipped(plan) && state[SIZE] === 0) this.put(Buffer.alloc(0));
    if (!this.footer.isUsed) return;
    if (!goesByOpenings(plan) && (this.isShared || fstatSync(state[FD]).size !== state[SIZE])) return;
    state[FOOTER_WRITTEN] = this.put(this.footer.at(time));
  }

  /** For a record that comes after the footer was written for the exit. */
  retractFooter(): void {
    const { state } = this;
    if (state[FOOTER_WRITTEN] > 0) {
      this.underLock(() => fstatSync(state[FD]).size === state[SIZE] && this.cut(state[FOOTER_WRITTEN]));
    }
    state[FOOTER_WRITTEN] = 0;
  }

  /** The next start, and `maxAge`, take the file's time for that of its last record, which a late write would spoil. */
  backdate(): void {
    const seconds = this.state[LAST_RECORD_AT] / 1000;
    if (this.isOpen) unless(['EPERM', 'EACCES'], () => futimesSync(this.state[FD], seconds, seconds));
  }

  /** Lets go of the file even if its footer cannot be written. */
  close(time: number, isBackdated = false): void {
    if (!this.isOpen) return;
    try {
      this.addFooter(time);
      if (isBackdated) this.backdate();
    } finally {
      closeSync(this.release());
    }
  }

  private release(): number {
    const fd = this.state[FD];
    this.state[FD] = -1;
    return fd;
  }

  /** In a directory that we may not write to, or on a full disk, there is no lock to take. */
  private underLock(work: () => void): void {
    const lock = new Lock(companionOf(this.plan, 'lock'));
    if (unless(['EACCES', 'EPERM', 'EROFS', ...DISK_FULL], () => lock.briefly(work)) === undefined) work();
  }

  private takeStock(time: number): void {
    const { state, plan } = this;
    const [fd, size] = [state[FD], state[SIZE]];
    const isCounted = plan.rotate.lines !== undefined && !goesByOpenings(plan);
    const head = this.header.isUsed ? readAt(fd, 0, this.header.at(time).length + FRAME_SLACK) : undefined;
    state[HEADER_END] = head === undefined ? 0 : this.header.lengthAtStart(head, time);
    const footerLength = this.footerLength(time);
    state[RECORDS] = isCounted ? countLines(fd, state[HEADER_END], size - footerLength) : 0;
    if (!goesByOpenings(plan)) state[FOOTER_WRITTEN] = footerLength;
  }

  /** Of the footer that the file ends in, or 0. */
  private footerLength(time: number): number {
    if (!this.footer.isUsed) return 0;
    const length = Math.min(this.state[SIZE], this.state[FOOTER_ROOM] + FRAME_SLACK);
    return this.footer.lengthAtEnd(readAt(this.state[FD], this.state[SIZE] - length, length), time);
  }

  private needsFraming(time: number): boolean {
    return this.state[SIZE] === 0 ? this.header.isUsed : this.footerLength(time) > 0;
  }

  private reframe(time: number): void {
    const { state } = this;
    const { size } = fstatSync(state[FD]);
    if (size !== state[SIZE]) state[SHARED_UNTIL] = monotonicNow() + SHARED_FOR_MS;
    state[SIZE] = size;
    if (size === 0) this.put(this.header.at(time));
    else this.cut(this.footerLength(time));
    this.takeStock(time);
  }

  private cut(length: number): void {
    const { state } = this;
    if (length === 0) return;
    // An append-only file keeps its footer.
    unless(['EPERM'], () => {
      ftruncateSync(state[FD], state[SIZE] - length);
      state[SIZE] -= length;
    });
  }

  /** Writes text whole, and returns what it adds to the file. Each piece of a gzipped file is complete in itself. */
  private put(text: Buffer): number {
    const bytes = isGzipped(this.plan) ? process.getBuiltinModule('node:zlib').gzipSync(text) : text;
    writeAll(this.state[FD], bytes);
    if (this.plan.fsync) fdatasyncSync(this.state[FD]);
    this.state[SIZE] += bytes.length;
    return bytes.length;
  }
}
