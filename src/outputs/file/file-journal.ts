import { constants, fstatSync, lstatSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import type { LastWrite, ReplayTarget } from '../../delivery/journal/dead-ring.js';
import type { JournalHome } from '../../delivery/journal/journal.js';
import { recoverAtStart } from '../../delivery/journal/recovery.js';
import type { Batch } from '../../delivery/sink.js';
import type { Report } from '../../support/problem.js';
import { namesIn, readAt, unless, withFile, writeAll } from './disk.js';
import { companionOf, type FilePlan, homeOf } from './file-plan.js';
import { FileSink } from './file-sink.js';
import { type FileSpec, specOf } from './file-state.js';
import { namingOf } from './naming/namings.js';
import { quotePath } from './path-template.js';

/** One log's journals have the same start to their names, whichever process or logger made them. */
const ANY_VALUES = { host: 'host', pid: 'pid', threadId: 'threadId', name: 'name' };

export function journalHomeOf(plan: FilePlan): JournalHome {
  const { journal, ...rest } = plan;
  // A journal beside its log still finds it when the directory is mounted elsewhere.
  const path = journal === undefined ? relative(quotePath(homeOf(plan)), plan.path) : plan.path;
  return {
    prefix: companionOf({ ...plan, values: ANY_VALUES }, '', journal),
    description: { type: 'file', ...rest, path },
  };
}

/** The plan that a journal was written under, if it is a file's. */
export function planIn(description: unknown, journalPath: string): FilePlan | undefined {
  const plan = description as FilePlan & { readonly type: string };
  if (plan.type !== 'file') return undefined;
  if (Object.values(plan.values).some((value) => /^\.|[/\\]/.test(value)))
    throw new Error('it names another directory');
  return { ...plan, path: resolve(quotePath(dirname(journalPath)), plan.path) };
}

/** The file may have been renamed since, by rotation or by logrotate. */
function findByInode(livePath: string, inode: number): string | undefined {
  const isIt = (path: string): boolean => lstatSync(path, { throwIfNoEntry: false })?.ino === inode;
  if (isIt(livePath)) return livePath;
  const directory = dirname(livePath);
  return namesIn(directory)
    .map((name) => join(directory, name))
    .find(isIt);
}

/** Counts the records that the file holds from `offset` on, and completes one that it ends in the middle of. */
function countArrived(fd: number, offset: number, records: Iterable<Buffer>): number {
  let position = offset < 0 ? Math.max(0, fstatSync(fd).size + offset) : offset;
  let count = 0;
  for (const record of records) {
    const found = readAt(fd, position, record.length);
    if (found.length === 0 || !found.equals(record.subarray(0, found.length))) break;
    count++;
    position += record.length;
    if (found.length === record.length) continue;
    writeAll(fd, record.subarray(found.length));
    break;
  }
  return count;
}

/** Writes a dead process's records as it would have, rotation included. Opens nothing unless there is one to write. */
export class FileReplay implements ReplayTarget {
  readonly spec: FileSpec;
  private readonly sink: FileSink;
  private isStarted = false;

  constructor(plan: FilePlan, report: Report) {
    this.spec = specOf(plan);
    this.sink = new FileSink(this.spec, report);
  }

  resume({ records, inode, namedAt, offset }: LastWrite): number {
    if (offset === undefined || Number.isNaN(inode)) return 0;
    const path = findByInode(namingOf(this.spec).livePath(namedAt), inode);
    if (path === undefined) return 0;
    const count = (fd: number): number => countArrived(fd, offset, records);
    return (
      unless(['ENOENT', 'EACCES', 'EISDIR'], () => withFile(path, constants.O_RDWR | constants.O_APPEND, count)) ?? 0
    );
  }

  write(batch: Batch): number {
    if (!this.isStarted) this.sink.start(batch.loggedAt(0), false);
    this.isStarted = true;
    return this.sink.write(batch);
  }

  close(): void {
    this.sink.close(Date.now());
  }
}

/** Today's settings apply, but each journal's records go to the file of the process and logger that they came from. */
export function recoverFiles(plan: FilePlan, report: Report): void {
  const findTarget = (description: unknown, journalPath: string): ReplayTarget | undefined => {
    const old = planIn(description, journalPath);
    return old?.path === plan.path ? new FileReplay({ ...plan, values: old.values }, report) : undefined;
  };
  recoverAtStart(journalHomeOf(plan).prefix, findTarget, report);
}
