import { existsSync, mkdirSync } from 'node:fs';
import { basename, dirname, join, posix } from 'node:path';
import { delay, monotonicNow } from '../../../support/timers.js';
import { namesIn, randomTag, remove } from '../disk.js';
import { type Archive, type Compression, companionOf, type FilePlan, homeOf } from '../file-plan.js';
import type { FileSpec } from '../file-state.js';
import { LEASE_MS, Lock } from '../lock.js';
import type { OldFile } from '../naming/naming.js';
import { namingOf } from '../naming/namings.js';
import { moveToReserved, PACKING, reserve, reserveStamped, SUFFIXES, stampOf } from '../naming/stamped.js';
import { wallTime } from '../period.js';
import { prune } from '../retention.js';
import { GRACE_MS } from '../seal.js';
import { gzip, tarAfter, zip, zipAfter } from './formats.js';
import { pendingFiles } from './pending.js';
import { isSealed, type Replacement, replaceWithCopy } from './replace.js';

type Destination = Pick<Replacement, 'name' | 'target' | 'pack' | 'mode'>;

const PACKS = { gzip, zip };
const LOCK_POLL_MS = 25;

function besideItself(plainPath: string, type: Compression): Destination {
  return { name: basename(plainPath), target: plainPath + SUFFIXES[type], pack: PACKS[type] };
}

function inArchive(path: string, { type, exploded, path: archive, entryDirectory }: Archive): Destination {
  if (exploded) return { ...besideItself(join(archive, basename(path)), type), mode: 0o600 };
  const pack = type === 'zip' ? zipAfter(archive) : tarAfter(archive);
  return { name: posix.join(entryDirectory, basename(path)), target: archive, pack, mode: 0o600 };
}

/**
 * Makes sure that no writer would call this file live, and that its copy will replace no other's. Both are in doubt only
 * where the path holds a date: a late record, or a clock that went back, opens yesterday's name again.
 * Undefined for a file that someone has unpacked beside its archive, perhaps only in part.
 */
function setApart(file: OldFile, plan: FilePlan, type: Compression): OldFile | undefined {
  const { path, plainPath } = file;
  const isTaken = existsSync(plainPath + SUFFIXES[type]) && !isSealed(path);
  if (!isTaken && (path !== plainPath || stampOf(path) !== undefined)) return file;
  if (!isTaken && reserve(plainPath + PACKING)) {
    moveToReserved(path, plainPath + PACKING);
    return { ...file, path: plainPath + PACKING };
  }
  if (stampOf(plainPath) !== undefined) return undefined;
  const name = reserveStamped(plainPath, wallTime(file.modifiedAt, plan.rotate.utc));
  moveToReserved(path, name);
  return { ...file, path: name, plainPath: name };
}

async function packAll(spec: FileSpec, lock: Lock): Promise<void> {
  const { plan } = spec;
  const { archive, rotate } = plan;
  const { compress = 'gzip' } = rotate;
  const workshop = archive === undefined ? homeOf(plan) : archive.exploded ? archive.path : dirname(archive.path);
  const pending = pendingFiles(spec, namingOf(spec));
  if (pending.length === 0) return;
  mkdirSync(workshop, { recursive: true });
  const prefix = companionOf(plan, 'tmp-', workshop);
  for (const name of namesIn(workshop)) if (name.startsWith(basename(prefix))) remove(join(workshop, name));

  const files = archive === undefined ? pending.flatMap((file) => setApart(file, plan, compress) ?? []) : pending;
  for (const graceEnd = monotonicNow() + GRACE_MS; monotonicNow() < graceEnd; ) await delay(GRACE_MS / 4);
  const failures: unknown[] = [];
  for (const { path, plainPath } of files) {
    if (!lock.isHeld) return;
    await replaceWithCopy({
      ...(archive === undefined ? besideItself(plainPath, compress) : inArchive(path, archive)),
      source: path,
      temporary: prefix + randomTag(),
      isWanted: () => lock.isHeld,
    }).catch((error) => failures.push(error));
  }
  if (failures.length > 0) throw failures[0];
}

/** Packs the files that are waiting now. False if another process was at it all the while. */
export async function sweep(spec: FileSpec): Promise<boolean> {
  const { plan } = spec;
  if (pendingFiles(spec, namingOf(spec)).length === 0) return true;
  // Several logs may share one archive.
  const single = plan.archive?.exploded === false ? plan.archive.path : undefined;
  if (single !== undefined) mkdirSync(dirname(single), { recursive: true });
  const lock = new Lock(
    single === undefined ? companionOf(plan, 'packing-lock') : join(dirname(single), `.${basename(single)}.lock`),
  );
  for (const deadline = monotonicNow() + LEASE_MS * 1.2; !lock.tryTake(); await delay(LOCK_POLL_MS)) {
    if (monotonicNow() > deadline) return false;
  }
  const renewal = setInterval(() => lock.renew(), LEASE_MS / 5);
  try {
    await packAll(spec, lock);
    // Ages are left to the writer, whose clock is that of the records.
    prune(spec, namingOf(spec), Number.NEGATIVE_INFINITY);
    return lock.isHeld;
  } finally {
    clearInterval(renewal);
    lock.release();
  }
}
