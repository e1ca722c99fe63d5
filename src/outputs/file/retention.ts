import { rmdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { messageOf, type Report } from '../../support/problem.js';
import { remove, unless } from './disk.js';
import { homeOf, type Limits } from './file-plan.js';
import type { FileSpec } from './file-state.js';
import type { Naming, OldFile } from './naming/naming.js';
import { namingOf, withoutLive } from './naming/namings.js';

const NO_LIMIT = Number.POSITIVE_INFINITY;

/** The files that the limits leave no room for, oldest first. */
export function surplusOf(files: OldFile[], limits: Limits, now: number): OldFile[] {
  const { keep = NO_LIMIT, maxAge = NO_LIMIT, maxTotal = NO_LIMIT } = limits;
  const counted = new Set<string>();
  let total = 0;
  const surplus = files.toReversed().filter(({ plainPath, size, modifiedAt }) => {
    counted.add(plainPath);
    total += size;
    return counted.size > keep || total > maxTotal || now - modifiedAt > maxAge;
  });
  return surplus.reverse();
}

/** A directory that a token made goes with its last file. */
function removeEmptyDirectories(path: string, home: string): void {
  unless(['ENOTEMPTY', 'EEXIST', 'ENOENT', 'EACCES', 'EPERM', 'EBUSY', 'ENOTDIR'], () => {
    for (let directory = dirname(path); directory.length > home.length; directory = dirname(directory)) {
      rmdirSync(directory);
    }
  });
}

/** Deletes the old files that `keep`, `maxAge` and `maxTotal` leave no room for. One failure does not stop the rest. */
export function prune(spec: FileSpec, naming: Naming, now: number): void {
  const { keep, maxAge, maxTotal, compress } = spec.plan.rotate;
  if ((keep ?? maxAge ?? maxTotal) === undefined || spec.plan.archive !== undefined) return;
  // A file that is about to shrink must not crowd out others.
  const files = withoutLive(naming.files(), naming, spec).map((file) =>
    compress !== undefined && !/\.(?:gz|zip)$/.test(file.path) ? { ...file, size: 0 } : file,
  );
  const kin = maxAge === undefined ? [] : withoutLive(naming.kin?.() ?? [], naming, spec);
  const failures: unknown[] = [];
  for (const { path } of [...surplusOf(files, spec.plan.rotate, now), ...surplusOf(kin, { maxAge }, now)]) {
    try {
      remove(path);
      removeEmptyDirectories(path, homeOf(spec.plan));
    } catch (error) {
      failures.push(error);
    }
  }
  if (failures.length > 0) throw failures[0];
}

/** Prunes, and reports only the first of a run of failures. */
export class Pruner {
  private readonly spec: FileSpec;
  private readonly report: Report;
  private isFailing = false;

  constructor(spec: FileSpec, report: Report) {
    this.spec = spec;
    this.report = report;
  }

  run(now: number): void {
    try {
      prune(this.spec, namingOf(this.spec), now);
      this.isFailing = false;
    } catch (error) {
      if (!this.isFailing) this.report(`cannot delete an old file: ${messageOf(error)}`, error);
      this.isFailing = true;
    }
  }
}
