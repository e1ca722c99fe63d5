import { readdirSync, readlinkSync, renameSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { codeOf } from '../../support/problem.js';

export interface SpoolSpec {
  readonly directory: string;
  /** The most bytes that its files may take together. */
  readonly size: number;
  /** The type of output, which says how the records are encoded. */
  readonly kind: string;
  /** From `newHolder`. */
  readonly holder: string;
}

/** A file named `STAMP-NONCE.KIND.HOLDER.spool`. Renaming it to one's own `HOLDER` is how it is taken. */
interface SpoolEntry {
  readonly path: string;
  readonly id: string;
  readonly kind: string;
  readonly holder: string;
  readonly size: number;
  readonly touchedAt: number;
}

const NAME = /^(\d{15}-[\da-f]{8})\.([a-z]+)\.(free|[\da-f]{8}-\d+-[\da-f]{8})\.spool$/;
const FREE = 'free';
/** A holder touches its files several times within this. */
const LEASE_MS = 30_000;

const hex = (value: number): string => value.toString(16).padStart(8, '0');
const nonce = (): string => process.getBuiltinModule('node:crypto').randomBytes(4).toString('hex');

/** Where a process id means something: this host, and this container on it. */
function place(): string {
  let where = process.getBuiltinModule('node:os').hostname();
  try {
    where += readlinkSync('/proc/self/ns/pid');
  } catch {
    // Only Linux has namespaces.
  }
  return hex(process.getBuiltinModule('node:zlib').crc32(where));
}

export function newHolder(): string {
  return `${place()}-${process.pid}-${nonce()}`;
}

export function pathOf({ directory, kind, holder }: SpoolSpec, id: string): string {
  return join(directory, `${id}.${kind}.${holder}.spool`);
}

/** Oldest first. */
export function listEntries(directory: string): SpoolEntry[] {
  if (statSync(directory, { throwIfNoEntry: false }) === undefined) return [];
  return readdirSync(directory)
    .sort()
    .flatMap((name) => {
      const path = join(directory, name);
      const [, id, kind, holder] = NAME.exec(name) ?? [];
      const stats = id === undefined ? undefined : statSync(path, { throwIfNoEntry: false });
      return stats?.isFile() ? { path, id, kind, holder, size: stats.size, touchedAt: stats.mtimeMs } : [];
    });
}

/** Sorts after all of `entries`, even if the clock has stepped back. */
export function nextId(entries: readonly SpoolEntry[]): string {
  const stamp = Math.max(Date.now(), Number.parseInt(entries.at(-1)?.id ?? '0', 10) + 1);
  return `${String(stamp).padStart(15, '0')}-${nonce()}`;
}

export function isAbandoned({ holder, touchedAt }: SpoolEntry): boolean {
  if (holder === FREE || Math.abs(Date.now() - touchedAt) > LEASE_MS) return true;
  const [where, pid] = holder.split('-');
  if (where !== place()) return false;
  try {
    process.kill(Number(pid), 0);
    return false;
  } catch (error) {
    return codeOf(error) === 'ESRCH';
  }
}

/** Leaves the holder's files for whoever comes next. */
export function releaseFiles(spec: SpoolSpec): void {
  for (const { path, id, holder } of listEntries(spec.directory)) {
    if (holder === spec.holder) renameSync(path, pathOf({ ...spec, holder: FREE }, id));
  }
}
