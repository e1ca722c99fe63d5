import { closeSync, constants, fstatSync, openSync, readdirSync, readSync, renameSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { codeOf, messageOf, type Report } from '../../support/problem.js';
import { DeadRing, type ReplayTarget } from './dead-ring.js';
import { isJournalName, type Preamble, readPreamble } from './layout.js';
import { systemOrLack } from './system.js';

/** Says where the records of a journal with this description go; undefined if it is another output's. */
export type TargetFinder = (description: unknown, journalPath: string) => ReplayTarget | undefined;

export interface Recovery {
  /** `skipped`: it was gone, never used, or another output's. */
  readonly outcome: 'replayed' | 'live' | 'skipped' | 'damaged' | 'failed';
  readonly records: number;
  /** For `damaged` and `failed`: a clause that begins with the journal's path. */
  readonly trouble?: string;
  readonly cause?: unknown;
}

/** Oldest first. */
export function journalsIn(directory: string, prefix = ''): string[] {
  try {
    const names = readdirSync(directory).filter((name) => name.startsWith(prefix) && isJournalName(name));
    return names.sort().map((name) => join(directory, name));
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return [];
    throw error;
  }
}

function preambleIn(fd: number): Preamble {
  return readPreamble((length) => {
    const bytes = Buffer.alloc(Math.min(length, fstatSync(fd).size));
    return bytes.subarray(0, readSync(fd, bytes, 0, bytes.length, 0));
  });
}

function keepAside(path: string, records: number): Recovery {
  const aside = `${path}.damaged`;
  renameSync(path, aside);
  const saved = `${records} intact ${records === 1 ? 'record was' : 'records were'} written`;
  return { outcome: 'damaged', records, trouble: `${aside} is damaged, and is kept aside under that name; ${saved}` };
}

function recoverOpen(fd: number, path: string, findTarget: TargetFinder): Recovery {
  // To lock another output's journal, even for a moment, could make that output pass it by.
  const glimpse = preambleIn(fd);
  if (glimpse.state === 'sound' && findTarget(glimpse.description, path) === undefined) {
    return { outcome: 'skipped', records: 0 };
  }
  const system = systemOrLack();
  if (typeof system === 'string') throw new Error(`there is no telling whether its process lives, since ${system}`);
  if (!system.tryLock(fd)) return { outcome: 'live', records: 0 };
  if (fstatSync(fd).nlink === 0) return { outcome: 'skipped', records: 0 };

  const preamble = preambleIn(fd);
  if (preamble.state === 'newer') throw new Error(`its format, version ${preamble.version}, needs a newer Lastline`);
  if (preamble.state === 'damaged') return keepAside(path, 0);
  if (preamble.state === 'unused') rmSync(path, { force: true });
  const target = preamble.state === 'sound' ? findTarget(preamble.description, path) : undefined;
  if (preamble.state !== 'sound' || target === undefined) return { outcome: 'skipped', records: 0 };

  const ring = new DeadRing(fd, preamble.layout);
  try {
    const records = ring.queued === 0 ? 0 : ring.replay(target);
    if (ring.isDamaged) return keepAside(path, records);
    rmSync(path, { force: true });
    return { outcome: 'replayed', records };
  } finally {
    target.close?.();
  }
}

/** Replays a journal and deletes it, unless its process lives. Never throws; a journal that fails stays for another try. */
export function recoverJournal(path: string, findTarget: TargetFinder): Recovery {
  let fd: number | undefined;
  try {
    fd = openSync(path, constants.O_RDWR | constants.O_NOFOLLOW | constants.O_NONBLOCK);
    return recoverOpen(fd, path, findTarget);
  } catch (cause) {
    if (fd === undefined && codeOf(cause) === 'ENOENT') return { outcome: 'skipped', records: 0 };
    const trouble = `${path} cannot be replayed, and is left for another try: ${messageOf(cause)}`;
    return { outcome: 'failed', records: 0, trouble, cause };
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

/** Replays what dead processes have left for an output. Never throws. */
export function recoverAtStart(prefix: string, findTarget: TargetFinder, report: Report): void {
  try {
    for (const path of journalsIn(dirname(prefix), basename(prefix))) {
      const { trouble, cause } = recoverJournal(path, findTarget);
      if (trouble !== undefined) report(`has trouble with a journal: ${trouble}`, cause);
    }
  } catch (error) {
    report(`cannot look for journals: ${messageOf(error)}`, error);
  }
}
