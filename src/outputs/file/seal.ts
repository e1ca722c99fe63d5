import { fstatSync } from 'node:fs';
import { chunksOf, endOfLastWrite, unless, writeAll } from './disk.js';

/**
 * An old file gets a seal appended just before its copy replaces it. Appends are ordered, so the copier and a writer
 * that was paused agree without talking: what lies before the first seal is in the copy, and what lies after is not.
 */

/** A writer checks that its path still names its file when the last check is older than this. */
export const CHECK_EVERY_MS = 2;
/** No file is sealed sooner than this after it has lost the live name, so a prompt write need not look for a seal. */
export const GRACE_MS = 60;

/** It ends no line, so that a log shipper that still reads the file does not send it on. */
const sealOf = (fd: number): Buffer => Buffer.from(`\0lastline seal 1 ${fstatSync(fd).ino}\0`);

/** Where the first seal begins, if there is one that ends after `from`. */
export function findSeal(fd: number, from = 0): number | undefined {
  const seal = sealOf(fd);
  let position = Math.max(0, from - seal.length);
  let window = Buffer.alloc(0);
  for (const chunk of chunksOf(fd, position, Number.POSITIVE_INFINITY)) {
    const dropped = Math.max(0, window.length - seal.length);
    position += dropped;
    window = Buffer.concat([window.subarray(dropped), chunk]);
    const at = window.indexOf(seal);
    if (at !== -1) return position + at;
  }
  return undefined;
}

/** Returns the length of the file's final content. `unsealed` is a length within which no seal lies. */
export function seal(fd: number, unsealed: number): number {
  // A file that we may not write to has no writers like us.
  unless(['EBADF'], () => writeAll(fd, sealOf(fd)));
  return findSeal(fd, unsealed) ?? fstatSync(fd).size;
}

/** Whether the last write to this descriptor, whose file is no longer the live one, will never be seen. */
export function wasWrittenInVain(fd: number): boolean {
  const isDeleted = fstatSync(fd).nlink === 0;
  const sealAt = findSeal(fd);
  return sealAt === undefined ? isDeleted : endOfLastWrite(fd) > sealAt;
}
