import type { Batch, Sink } from '../../delivery/sink.js';
import { messageOf, type Report } from '../../support/problem.js';
import { monotonicNow } from '../../support/timers.js';
import { DISK_FULL, unless } from './disk.js';
import { goesByOpenings, isGzipped, opensLate } from './file-plan.js';
import {
  ASKED,
  CALM_FROM,
  CALM_UNTIL,
  type FileSpec,
  FOOTER_ROOM,
  FOOTER_WRITTEN,
  HEADER_END,
  INODE,
  IS_FINISHED,
  LAST_RECORD_AT,
  NAMED_AT,
  NO_FOOTER,
  PERIOD_TIME,
  RECORDS,
  RETRY_AT,
  SIZE,
} from './file-state.js';
import { LiveFile } from './live-file.js';
import type { Naming } from './naming/naming.js';
import { namingOf } from './naming/namings.js';
import { endOfPeriod } from './period.js';
import { Pruner } from './retention.js';

const RETRY_AFTER_MS = 1000;
const NEVER = Number.POSITIVE_INFINITY;

/** Writes records to a log's live file, and decides when that ends. */
export class FileSink implements Sink {
  private readonly spec: FileSpec;
  private readonly state: Float64Array;
  readonly report: Report;
  private readonly naming: Naming;
  private readonly file: LiveFile;
  private readonly pruner: Pruner;

  constructor(spec: FileSpec, report: Report) {
    this.spec = spec;
    this.state = spec.state;
    this.report = report;
    this.naming = namingOf(spec);
    this.file = new LiveFile(spec, this.naming);
    this.pruner = new Pruner(spec, report);
  }

  /** Takes up the file that is there, or starts one. `mayRotate` allows `atStart`. */
  start(time: number, mayRotate: boolean): void {
    const { file, spec } = this;
    file.open(time);
    file.endTornLine();
    if (mayRotate && spec.plan.rotate.atStart && !this.isBlank) {
      if (goesByOpenings(spec.plan)) this.state[FOOTER_WRITTEN] = NO_FOOTER;
      if (this.end(time)) return;
    }
    file.frame(time);
    if (this.isTimed && !file.isShared) file.backdate();
  }

  write(batch: Batch): number {
    const { state, file } = this;
    const time = batch.loggedAt(0);
    for (;;) {
      // The rest of a record belongs with its beginning, whatever has happened to the file.
      const isContinued = batch.isContinuation && file.isOpen;
      if (state[IS_FINISHED] === 1 && file.isOpen) file.retractFooter();
      const count = isContinued ? 1 : this.makeRoom(batch, time);
      // Another writer's bytes could pass for ours, and gzipped ones cannot be compared.
      const inode = file.isShared || isGzipped(this.spec.plan) ? Number.NaN : state[INODE];
      batch.source?.notePlace(batch, inode, state[SIZE], state[NAMED_AT]);
      const taken = file.append(batch.bytes, batch.start, batch.endOf(count - 1), !batch.isContinuation);
      if (taken === 0) {
        file.check(time);
        continue;
      }
      state[RECORDS] += taken === batch.endOf(count - 1) - batch.start ? count : batch.countWithin(taken);
      state[LAST_RECORD_AT] = batch.loggedAt(count - 1);
      if (state[IS_FINISHED] === 1 && taken === batch.end - batch.start) this.finish(time);
      return taken;
    }
  }

  /** Throws if it fails. */
  rotate(time: number): void {
    if (this.file.isOpen && this.file.check(time) && !this.isBlank) this.replace(time);
  }

  reopen(time: number): void {
    if (this.file.isOpen || !opensLate(this.spec.plan)) this.file.check(time);
  }

  /** Closes a file that has been moved or deleted, so that its space is free. The next record opens the path anew. */
  letGoIfMoved(time: number): void {
    if (!this.file.isStillLive) this.file.close(time);
  }

  /** Leaves the file complete, now and after each later write. */
  finish(time: number): void {
    this.state[IS_FINISHED] = 1;
    this.file.addFooter(time);
    if (this.isTimed && !this.file.isShared) this.file.backdate();
  }

  close(time: number): void {
    this.file.close(time, this.isTimed && !this.file.isShared);
  }

  private get isTimed(): boolean {
    return this.naming.isDated || this.spec.plan.rotate.every !== undefined;
  }

  /** A file with no record is not worth keeping, except to log4go. */
  private get isBlank(): boolean {
    const { state } = this;
    return state[SIZE] - state[FOOTER_WRITTEN] <= state[HEADER_END] && !goesByOpenings(this.spec.plan);
  }

  /** Moves on to a new file if the first record needs one. Returns how many records the live file takes. */
  private makeRoom(batch: Batch, time: number): number {
    const { state, file } = this;
    file.checkIfDue(time);
    if (time >= state[CALM_UNTIL] || time < state[CALM_FROM]) this.consultCalendar(time);
    let count = this.countWithinLimits(batch);
    if (count === 0) {
      const isStuck = monotonicNow() < state[RETRY_AT] || (file.check(time) && !this.end(time));
      count = isStuck ? batch.count : Math.max(1, this.countWithinLimits(batch));
    }
    if (state[CALM_UNTIL] === -NEVER) this.consultCalendar(time);
    return this.isTimed ? this.countCalm(batch, count) : count;
  }

  /** Each is looked at, since the clock may have stepped back and forth within the batch. */
  private countCalm(batch: Batch, most: number): number {
    const [from, until] = [this.state[CALM_FROM], this.state[CALM_UNTIL]];
    let count = 1;
    while (count < most && batch.loggedAt(count) < until && batch.loggedAt(count) >= from) count++;
    return count;
  }

  private countWithinLimits(batch: Batch): number {
    const { state } = this;
    const { plan } = this.spec;
    const { size, lines = NEVER } = plan.rotate;
    const count = Math.max(0, Math.min(batch.count, lines - state[RECORDS]));
    if (size === undefined) return count;
    if (plan.compat === undefined) {
      const fitting = batch.countWithin(size - state[SIZE] - state[FOOTER_ROOM]);
      return Math.min(count, fitting === 0 && this.isBlank ? 1 : fitting);
    }
    // The Go libraries write a record as long as the limit has not been reached.
    const room = size - state[SIZE] + (goesByOpenings(plan) ? state[HEADER_END] : 0);
    return room <= 0 ? 0 : Math.min(count, batch.countWithin(room - 1) + 1);
  }

  private periodOf(time: number): string {
    const { every, utc } = this.spec.plan.rotate;
    return every === undefined ? (this.naming.tagOf?.(time) ?? '') : String(endOfPeriod(every, time, utc));
  }

  private consultCalendar(time: number): void {
    const { state, file, naming } = this;
    const { every, utc } = this.spec.plan.rotate;
    if (naming.isDated && naming.livePath(time) !== file.path) {
      this.moveOn(time);
    } else if (time > state[PERIOD_TIME] && this.periodOf(time) !== this.periodOf(state[PERIOD_TIME])) {
      const isStuck = monotonicNow() < state[RETRY_AT] || (!this.isBlank && file.check(time) && !this.end(time));
      // The next record looks again, as it does if the path has led to another writer's file.
      if (isStuck) state[CALM_UNTIL] = time;
      if (isStuck || (!this.isBlank && this.periodOf(time) !== this.periodOf(state[PERIOD_TIME]))) return;
    }
    const periodEnd = every === undefined ? NEVER : endOfPeriod(every, time, utc);
    state[PERIOD_TIME] = time;
    state[CALM_UNTIL] = naming.isDated ? (Math.floor(time / 1000) + 1) * 1000 : periodEnd;
    // A small step back of the clock changes nothing. After a large one, waiting for the old boundary would be wrong.
    if (naming.isDated) state[CALM_FROM] = time - RETRY_AFTER_MS;
    else state[CALM_FROM] = every === undefined ? -NEVER : time - (endOfPeriod(every, periodEnd, utc) - periodEnd);
  }

  /** Ends the live file. If that fails it stays in use, and only the first of a run of failures is reported. */
  private end(time: number): boolean {
    const { state } = this;
    try {
      this.replace(time);
      state[RETRY_AT] = 0;
      return true;
    } catch (error) {
      // With no file open, it is the write that fails.
      if (!this.file.isOpen) throw error;
      if (state[RETRY_AT] === 0) this.report(`cannot rotate, and will try again: ${messageOf(error)}`, error);
      state[RETRY_AT] = monotonicNow() + RETRY_AFTER_MS;
      return false;
    }
  }

  private replace(now: number): void {
    const { state, file } = this;
    // A file is complete before it gets its old name, unless the disk is full: rotating may be what frees it.
    unless(DISK_FULL, () => file.addFooter(now));
    try {
      this.naming.retire({
        path: file.path,
        now,
        periodTime: state[PERIOD_TIME],
        lastRecordAt: state[LAST_RECORD_AT],
        isStillLive: () => file.isStillLive,
      });
    } catch (error) {
      file.retractFooter();
      throw error;
    }
    this.moveOn(now);
  }

  private moveOn(time: number): void {
    const { file } = this;
    try {
      unless(DISK_FULL, () => file.close(time, true));
      file.open(time);
      file.frame(time);
    } finally {
      // Most of all when the disk is full.
      this.pruner.run(time);
      Atomics.add(this.spec.chores, ASKED, 1);
    }
  }
}
