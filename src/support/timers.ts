import * as timers from 'node:timers';

// Taken at load, and from the module, so that an application's fake timers cannot stall the log.
const { setTimeout: startTimer, clearTimeout: stopTimer } = timers;
const wereFakeAtLoad = startTimer.name !== 'setTimeout' || 'clock' in startTimer;
// Fake timers also stop `hrtime`, but none of them touches this.
const { uptime } = process;

/** Far from zero, which stands for "long ago". Bun and Deno count for each thread, so there the wall clock aligns them. */
const CLOCK_ORIGIN = process.versions.bun || process.versions.deno ? Date.now() - uptime() * 1000 : 2 ** 32;

/** Node fires a longer timer at once. */
export const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** A timer that nothing can fake: a wait that times out, and an open port to keep the process alive. */
function afterWait(ms: number, callback: () => void, hold: boolean): () => void {
  const isCancelled = new Int32Array(new SharedArrayBuffer(4));
  const port = hold ? new (process.getBuiltinModule('node:worker_threads').MessageChannel)().port1 : undefined;
  port?.ref();
  void Promise.resolve(Atomics.waitAsync(isCancelled, 0, 0, Math.max(ms, 1)).value).then(() => {
    port?.close();
    if (isCancelled[0] === 0) callback();
  });
  return () => {
    isCancelled[0] = 1;
    Atomics.notify(isCancelled, 0);
  };
}

/** Calls back once and returns a way to cancel. The timer keeps the process alive only with `hold`. */
export function after(ms: number, callback: () => void, hold = false): () => void {
  if (wereFakeAtLoad) return afterWait(ms, callback, hold);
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
  return CLOCK_ORIGIN + uptime() * 1000;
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
