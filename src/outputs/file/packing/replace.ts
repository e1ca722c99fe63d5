import { closeSync, constants, fchmodSync, fstatSync, fsyncSync, futimesSync, openSync, renameSync } from 'node:fs';
import { dirname } from 'node:path';
import { remove, statOf, syncDirectory, unless } from '../disk.js';
import { findSeal, seal } from '../seal.js';
import type { Pack } from './formats.js';

export interface Replacement {
  readonly source: string;
  /** The source's name inside an archive. */
  readonly name: string;
  readonly temporary: string;
  readonly target: string;
  readonly pack: Pack;
  /** Default: the source's. */
  readonly mode?: number | undefined;
  /** Asked last, after what may have been a long time. */
  isWanted(): boolean;
}

function openSource(path: string): number | undefined {
  const toSeal = (): number => openSync(path, constants.O_RDWR | constants.O_APPEND);
  return unless(['ENOENT'], () => unless(['EACCES', 'EPERM'], toSeal) ?? openSync(path, 'r'));
}

export function isSealed(path: string): boolean {
  const fd = openSource(path);
  try {
    return fd !== undefined && findSeal(fd) !== undefined;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

/** Puts a compressed copy in a file's place. Killed at any point, it leaves the content whole under one name or both. */
export async function replaceWithCopy(replacement: Replacement): Promise<void> {
  const { source, name, temporary, target, pack } = replacement;
  const fd = openSource(source);
  if (fd === undefined) return;
  const { ino, size, mode, mtimeMs: modifiedAt } = fstatSync(fd);

  async function copy(length: number): Promise<void> {
    remove(temporary);
    const out = openSync(temporary, 'wx', 0o600);
    try {
      await pack({ name, fd: fd as number, length, modifiedAt }, out);
      fchmodSync(out, replacement.mode ?? mode & 0o777);
      futimesSync(out, modifiedAt / 1000, modifiedAt / 1000);
      fsyncSync(out);
    } finally {
      closeSync(out);
    }
  }

  try {
    const sealedAt = findSeal(fd);
    // Copying comes before sealing, so that a copy that fails leaves the file as it was.
    await copy(sealedAt ?? size);
    const length = sealedAt ?? seal(fd, size);
    if (length !== (sealedAt ?? size)) await copy(length);
    if (statOf(source)?.ino !== ino || !replacement.isWanted()) return;
    renameSync(temporary, target);
    syncDirectory(dirname(target));
    if (statOf(source)?.ino === ino) remove(source);
  } finally {
    closeSync(fd);
    remove(temporary);
  }
}
