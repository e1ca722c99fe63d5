import {
  closeSync,
  fstatSync,
  fsyncSync,
  openSync,
  readdirSync,
  readSync,
  type Stats,
  statSync,
  unlinkSync,
  writeSync,
} from 'node:fs';
import { codeOf } from '../../support/problem.js';

const CHUNK = 256 * 1024;
export const NEWLINE = 0x0a;
/** The system cuts a write short only between pages, whether for a kill or for a full disk. */
export const PAGE = 4096;

export const DISK_FULL = ['ENOSPC', 'EDQUOT', 'EFBIG'];

/** The file system's clock, which an application's fake `Date.now` does not move. */
// biome-ignore lint/complexity/useDateNow: see above
export const diskTime = (): number => new Date().getTime();

export const randomTag = (): string => Math.random().toString(36).slice(2, 10).padEnd(8, '0');

export const statOf = (path: string): Stats | undefined => statSync(path, { throwIfNoEntry: false });

/** Undefined if the work fails with one of these codes. */
export function unless<Result>(codes: readonly string[], work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (codes.includes(codeOf(error) ?? '')) return undefined;
    throw error;
  }
}

export const remove = (path: string): void => unless(['ENOENT'], () => unlinkSync(path));

export const namesIn = (directory: string): string[] =>
  unless(['ENOENT', 'ENOTDIR'], () => readdirSync(directory)) ?? [];

export function withFile<Result>(path: string, flags: string | number, work: (fd: number) => Result): Result {
  const fd = openSync(path, flags);
  try {
    return work(fd);
  } finally {
    closeSync(fd);
  }
}

/** Makes the names in a directory survive a power cut, where the system can. */
export function syncDirectory(directory: string): void {
  unless(['EPERM', 'EACCES', 'EISDIR', 'EINVAL', 'ENOTSUP'], () => withFile(directory, 'r', fsyncSync));
}

export function writeAll(fd: number, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length; ) done += writeSync(fd, bytes, done);
}

/** Up to `length` bytes; none if the descriptor is only for writing. */
export function readAt(fd: number, position: number, length: number): Buffer {
  const bytes = Buffer.allocUnsafe(length);
  return bytes.subarray(0, unless(['EBADF'], () => readSync(fd, bytes, 0, length, position)) ?? 0);
}

export function* chunksOf(fd: number, from: number, to: number): Generator<Buffer> {
  for (let position = from; position < to; ) {
    const chunk = readAt(fd, position, Math.min(CHUNK, to - position));
    if (chunk.length === 0) return;
    position += chunk.length;
    yield chunk;
  }
}

export function countLines(fd: number, from: number, to: number): number {
  let count = 0;
  for (const chunk of chunksOf(fd, from, to)) {
    for (let at = chunk.indexOf(NEWLINE); at !== -1; at = chunk.indexOf(NEWLINE, at + 1)) count++;
  }
  return count;
}

/** Whether the file ends in half a line, and not just because another process is in the middle of a write. */
export function endsMidLine(fd: number): boolean {
  const { size } = fstatSync(fd);
  if (size === 0 || (readAt(fd, size - 1, 1)[0] ?? NEWLINE) === NEWLINE) return false;
  // An empty write waits for one that is under way.
  writeSync(fd, '');
  return fstatSync(fd).size === size;
}

/** Where the descriptor's last write ended. Node has no `lseek`, but a read goes on from there. */
export function endOfLastWrite(fd: number): number {
  const scratch = Buffer.allocUnsafe(64 * 1024);
  for (let after = 0; ; ) {
    const { size } = fstatSync(fd);
    const read = readSync(fd, scratch, 0, scratch.length, null);
    if (read === 0 && fstatSync(fd).size === size) return size - after;
    after += read;
  }
}

/**
 * The last write, of `length` bytes, began between `earliest` and `latest`. If it came right after half a line, left by
 * a writer that was killed, the last byte of that half becomes a newline. No look before the write could prevent this.
 */
export function partFromTornLine(fd: number, path: string, length: number, earliest: number, latest: number): void {
  if (latest - (latest % PAGE) < Math.max(earliest, 1)) return;
  const start = earliest === latest ? earliest : (unless(['EBADF'], () => endOfLastWrite(fd) - length) ?? 0);
  if (start <= 0 || start % PAGE !== 0 || (readAt(fd, start - 1, 1)[0] ?? NEWLINE) === NEWLINE) return;
  // A descriptor that appends cannot write anywhere else.
  unless(['ENOENT', 'EACCES', 'EPERM'], () =>
    withFile(process.platform === 'linux' ? `/proc/self/fd/${fd}` : path, 'r+', (same) => {
      if (fstatSync(same).ino === fstatSync(fd).ino) writeSync(same, '\n', start - 1);
    }),
  );
}
