import type Koffi from 'koffi';
import { findOptional, loadOptional } from '../../support/optional-package.js';
import { messageOf } from '../../support/problem.js';

const READ_AND_WRITE = 3;
const MAP_SHARED = 0x01;
const MAP_PRIVATE = 0x02;
const MAP_FIXED = 0x10;
const MAP_ANONYMOUS = process.platform === 'linux' ? 0x20 : 0x1000;
const LOCK_EXCLUSIVE_NOW = 2 | 4;

/** The system calls that a journal needs and Node lacks. */
export interface System {
  /** False if it is held. It goes when the descriptor and its mappings do, so it cannot outlive its process. */
  tryLock(fd: number): boolean;
  addressOf(memory: SharedArrayBuffer): bigint;
  /** Puts a file's pages in the place of these, or zeroed ones if no file is given. */
  mapOver(address: bigint, length: number, fd?: number): void;
}

function bind(koffi: typeof Koffi): System {
  const libc = koffi.load(null);
  const flock = libc.func('int flock(int, int)');
  const memset = libc.func('uintptr_t memset(void *, int, size_t)');
  const mmap = libc.func('uintptr_t mmap(uintptr_t, size_t, int, int, int, long)');
  const failure = (call: string): Error & { code: string } => {
    const errno = koffi.errno();
    const code = process.getBuiltinModule('node:util').getSystemErrorName(-errno);
    return Object.assign(new Error(`${call} ${code}`), { code });
  };
  return {
    tryLock(fd) {
      if (flock(fd, LOCK_EXCLUSIVE_NOW) === 0) return true;
      const error = failure('flock');
      if (error.code === 'EAGAIN') return false;
      throw error;
    },
    addressOf(memory) {
      const first = new Uint8Array(memory, 0, 1);
      const address = BigInt(memset(first, 1, 1));
      // To map over the address of a copy would wreck the process.
      if (first[0] !== 1) throw new Error('koffi does not pass shared memory by its address');
      first[0] = 0;
      return address;
    },
    mapOver(address, length, fd) {
      const flags = MAP_FIXED | (fd === undefined ? MAP_PRIVATE | MAP_ANONYMOUS : MAP_SHARED);
      if (BigInt(mmap(address, length, READ_AND_WRITE, flags, fd ?? -1, 0)) !== address) throw failure('mmap');
    },
  };
}

function load(): System | string {
  if (process.platform !== 'linux' && process.platform !== 'darwin') return 'journals need Linux or macOS';
  try {
    const path = findOptional('koffi');
    return path === undefined ? 'the package "koffi" is not installed' : bind(loadOptional('koffi', 'A journal', path));
  } catch (error) {
    return `the package "koffi" cannot be loaded: ${messageOf(error).split('\n')[0]}`;
  }
}

let known: System | string | undefined;

/** The calls, or why they cannot be had. */
export function systemOrLack(): System | string {
  known ??= load();
  return known;
}
