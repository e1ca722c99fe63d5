import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';

const BLOCKED_FOR = 1000;

/** The ways to die, with the exit code or signal that each should leave. None closes or flushes the logger. */
export const ENDINGS = {
  'natural end': { leaves: 0, end() {} },
  'process.exit': { leaves: 3, end: () => process.exit(3) },
  throw: {
    leaves: 1,
    end() {
      throw new Error('uncaught');
    },
  },
  rejection: { leaves: 1, end: () => void Promise.reject(new Error('unhandled')) },
  'blocked 1 s': {
    leaves: 'SIGKILL',
    end() {
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, BLOCKED_FOR);
      process.kill(process.pid, 'SIGKILL');
    },
  },
  SIGTERM: { leaves: 'SIGTERM', end: () => process.kill(process.pid, 'SIGTERM') },
  SIGKILL: { leaves: 'SIGKILL', end: () => process.kill(process.pid, 'SIGKILL') },
  'out of memory': {
    leaves: 'SIGABRT',
    nodeOptions: ['--max-old-space-size=64'],
    end() {
      const hoard = [];
      for (;;) hoard.push(new Array(1 << 20).fill(hoard));
    },
  },
};

export const LOADS = {
  quiet: { title: 'one line every 5 ms', lines: 40, linesPerTurn: 1, turn: () => sleep(5) },
  busy: {
    title: 'up to 100,000 lines a second',
    lines: 30_000,
    linesPerTurn: 100,
    async turn(number, start) {
      do await nextTurn();
      while (performance.now() < start + number);
    },
  },
};
