import { closeSync, existsSync, lstatSync, openSync, renameSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { diskTime, namesIn, remove, unless } from '../disk.js';
import type { FilePlan } from '../file-plan.js';
import { NEWEST_STAMP } from '../file-state.js';
import { isDate, type PathPart, parsePath, renderPath } from '../path-template.js';
import { wallTime } from '../period.js';
import type { Ending, Naming, OldFile } from './naming.js';
import { findPaths } from './path-search.js';

export const SUFFIXES = { gzip: '.gz', zip: '.zip' };
/** Marks a file with a date in its path as no longer live, while it is compressed. */
export const PACKING = '.packing';

const STAMP = /\.(\d{4}-\d\d-\d\d)T(\d\d)-(\d\d)-(\d\d\.\d{3})(?=(?:\.[^.]*)?$)/;
const SUFFIX = /\.(?:gz|zip|packing)$/;
/** A name that was reserved this long ago and never filled belonged to a process that was killed. */
const RESERVATION_MS = 60_000;

export function stampOf(plainPath: string): number | undefined {
  const match = STAMP.exec(basename(plainPath));
  const stamp = match === null ? Number.NaN : Date.parse(`${match[1]}T${match.slice(2).join(':')}Z`);
  return Number.isNaN(stamp) ? undefined : stamp;
}

function stamped(path: string, stamp: number): string {
  const extension = extname(path);
  const text = new Date(stamp).toISOString().slice(0, -1).replaceAll(':', '-');
  return `${path.slice(0, path.length - extension.length)}.${text}${extension}`;
}

/** `rename` replaces whatever is there, so a name is first claimed with an empty file. */
export function reserve(path: string): boolean {
  const fd = unless(['EEXIST'], () => openSync(path, 'wx', 0o600));
  if (fd !== undefined) closeSync(fd);
  return fd !== undefined;
}

/** Renames a file to a name that was reserved, and gives the name up if that is not possible or no longer wanted. */
export function moveToReserved(from: string, to: string, isWanted = (): boolean => true): void {
  let isMoved = false;
  try {
    if (!isWanted()) return;
    unless(['ENOENT'], () => {
      renameSync(from, to);
      isMoved = true;
    });
  } finally {
    if (!isMoved) remove(to);
  }
}

/** Reserves the name for `path` with the first free stamp from this one on. */
export function reserveStamped(path: string, earliest: number): string {
  for (let stamp = Math.floor(earliest); ; stamp++) {
    const name = stamped(path, stamp);
    if (!reserve(name)) continue;
    // Only now is it sure that no copy under this name is on its way.
    if (!Object.values(SUFFIXES).some((suffix) => existsSync(name + suffix))) return name;
    remove(name);
  }
}

/** Ours: `app.log` becomes `app.2024-03-07T23-59-58.120.log`, by the time of its last record. */
export class StampedNaming implements Naming {
  readonly isDated: boolean;
  private readonly plan: FilePlan;
  private readonly state: Float64Array;
  private readonly parts: PathPart[];

  constructor(plan: FilePlan, state: Float64Array) {
    this.plan = plan;
    this.state = state;
    this.parts = parsePath(plan.path);
    this.isDated = this.parts.some(isDate);
  }

  livePath(time: number): string {
    return renderPath(this.parts, this.plan.values, time, this.plan.rotate.utc === true);
  }

  retire({ path, lastRecordAt, isStillLive }: Ending): void {
    const { state } = this;
    state[NEWEST_STAMP] ||= this.newestStampBeside(path);
    // Even when the clock has gone back, the names keep the order of the files.
    const name = reserveStamped(path, Math.max(wallTime(lastRecordAt, this.plan.rotate.utc), state[NEWEST_STAMP] + 1));
    moveToReserved(path, name, isStillLive);
    state[NEWEST_STAMP] = stampOf(name) ?? 0;
  }

  files(): OldFile[] {
    return this.find(false);
  }

  kin(): OldFile[] {
    return /\{(?:pid|threadId)\}/.test(this.plan.path) ? this.find(true) : [];
  }

  private newestStampBeside(path: string): number {
    const isOurs = (name: string): boolean => name.replace(STAMP, '') === basename(path);
    const names = namesIn(dirname(path)).flatMap((name) => [name, name.replace(SUFFIX, '')].filter(isOurs));
    return names.reduce((newest, name) => Math.max(newest, stampOf(name) ?? 0), 0);
  }

  private find(isAnyId: boolean): OldFile[] {
    const files: (OldFile & { readonly order: number })[] = [];
    for (const { directory, name, pattern } of findPaths(this.parts, this.plan.values, isAnyId)) {
      const plainName = [name, name.replace(SUFFIX, '')].find((each) => pattern.test(each.replace(STAMP, '')));
      if (plainName === undefined) continue;
      const stamp = stampOf(plainName);
      // An `app.log.gz` is someone else's.
      if (stamp === undefined && !this.isDated && (plainName !== name || !isAnyId)) continue;
      const path = join(directory, name);
      // A link is someone else's work, and what lies behind it must not be sealed.
      const stats = lstatSync(path, { throwIfNoEntry: false });
      if (!stats?.isFile()) continue;
      if (stats.size === 0 && (stamp !== undefined || name.endsWith(PACKING))) {
        if (diskTime() - stats.ctimeMs > RESERVATION_MS) remove(path);
        continue;
      }
      const { size, mtimeMs: modifiedAt } = stats;
      const order = this.isDated ? Math.round(modifiedAt) : (stamp ?? 0);
      files.push({ path, plainPath: join(directory, plainName), size, modifiedAt, order });
    }
    return files.sort((one, other) => one.order - other.order || (one.path < other.path ? -1 : 1));
  }
}
