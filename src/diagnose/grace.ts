import type { Root } from '../logger/root.js';
import { delay, monotonicNow, settlesWithin } from '../support/timers.js';

const RETRY_MS = 20;

/** Lets the event loop turn until every output has written what it has now, or for `ms` at most. */
export async function flushWithin(root: Root, ms: number): Promise<void> {
  const end = monotonicNow() + ms;
  const tally = (): { done: number; queued: number }[] =>
    Object.values(root.stats()).map(({ written, dropped, failed, queued }) => ({
      done: written + dropped + failed,
      queued,
    }));
  const goals = tally().map(({ done, queued }) => done + queued);
  const isBehind = (): boolean => tally().some(({ done, queued }, index) => queued > 0 && done < goals[index]);
  // One flush gives up after `exitTimeout`, which may be far less than the grace.
  while ((await settlesWithin(root.flush(), Math.max(end - monotonicNow(), 1))) && isBehind()) {
    if (monotonicNow() + RETRY_MS >= end) return;
    await delay(RETRY_MS);
  }
}
