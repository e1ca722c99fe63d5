import { closeSync, openSync, readFileSync, readlinkSync, utimesSync } from 'node:fs';
import { codeOf } from '../../support/problem.js';
import { monotonicNow, sleepSync } from '../../support/timers.js';
import { diskTime, randomTag, remove, statOf, unless, writeAll } from './disk.js';

/** A lock that has not been renewed for this long is taken from its holder. */
export const LEASE_MS = 10_000;
/** A holder that was killed before it could sign the lock. */
const UNSIGNED_LEASE_MS = 500;
const LONGEST_WAIT_MS = 1000;

/** Process ids mean the same only to processes that agree on this. */
function realm(): string {
  const namespace = unless(['ENOENT', 'EACCES', 'EPERM', 'EINVAL'], () => readlinkSync('/proc/self/ns/pid'));
  return `${process.getBuiltinModule('node:os').hostname()}/${namespace ?? ''}`;
}

function isGone(pid: number): boolean {
  try {
    return !process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'ESRCH';
  }
}

/** A file that keeps other processes and threads from the same chore, and that outlives no holder for long. */
export class Lock {
  private readonly path: string;
  private readonly signature = `1 ${process.pid} ${randomTag()} ${realm()}`;

  constructor(path: string) {
    this.path = path;
  }

  tryTake(): boolean {
    if (this.create()) return true;
    const signature = this.read();
    if (signature !== undefined && this.isAbandoned(signature) && this.read() === signature) remove(this.path);
    return this.create();
  }

  get isHeld(): boolean {
    return this.read() === this.signature;
  }

  renew(): void {
    const now = diskTime() / 1000;
    if (this.isHeld) unless(['ENOENT'], () => utimesSync(this.path, now, now));
  }

  release(): void {
    if (this.isHeld) remove(this.path);
  }

  /** For a chore that takes a moment. False, with the work not done, if the lock could not be had. */
  briefly(work: () => void): boolean {
    for (const deadline = monotonicNow() + LONGEST_WAIT_MS; !this.tryTake(); sleepSync(1)) {
      if (monotonicNow() > deadline) return false;
    }
    try {
      work();
      return true;
    } finally {
      this.release();
    }
  }

  private create(): boolean {
    const fd = unless(['EEXIST'], () => openSync(this.path, 'wx', 0o644));
    if (fd === undefined) return false;
    try {
      writeAll(fd, Buffer.from(this.signature));
      return true;
    } catch (error) {
      // Left unsigned, as on a full disk, it would hold up the next try.
      remove(this.path);
      throw error;
    } finally {
      closeSync(fd);
    }
  }

  private read(): string | undefined {
    return unless(['ENOENT', 'EACCES'], () => readFileSync(this.path, 'utf8'));
  }

  private isAbandoned(signature: string): boolean {
    const age = Math.abs(diskTime() - (statOf(this.path)?.mtimeMs ?? diskTime()));
    if (age > (signature === '' ? UNSIGNED_LEASE_MS : LEASE_MS)) return true;
    const holder = /^1 (\d+) \w+ (.*)$/.exec(signature);
    return holder?.[2] === realm() && isGone(Number(holder[1]));
  }
}
