import * as timers from 'node:timers';

// Taken at load, and from the module, so that an application's fake timers cannot stall the log.
const { setTimeout: startTimer, clearTimeout: stopTimer } = timers;
const readClock = process.hrtime.bigint;

const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Calls back once and returns a way to cancel. The timer keeps the process alive only with `hold`. */
export function after(ms: number, callback: () => void, hold = false): () => void {
  const timer = startTimer(callback, Math.min(ms, LONGEST_TIMER_MS));
  if (!hold) timer.unref();
  return () => stopTimer(timer);
}

/** Keeps the process alive while it waits. */
export function delay(ms: number): Promise<void> {
  return new Promise((resolve) => after(ms, resolve, true));
}

export function sleepSync(ms: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
}

/** Milliseconds on a clock that never steps and is the same in every thread. Deadlines are given on this clock. */
export function monotonicNow(): number {
  return Number(readClock()) / 1e6;
}

/** Whether `work` settled, either way, in time. Keeps the process alive while it waits. */
export function settlesWithin(work: PromiseLike<unknown>, ms: number): Promise<boolean> {
  return new Promise((resolve) => {
    const cancel = after(ms, () => resolve(false), true);
    const settled = (): void => {
      cancel();
      resolve(true);
    };
    work.then(settled, settled);
  });
}
