import source from 'thread:diagnose/stalls/watchdog';
import { BackgroundThread } from '../../delivery/background-thread.js';
import { NOBODY } from '../../delivery/drain.js';
import { LOCK, Ring } from '../../delivery/ring.js';
import { type LoggerOption, loggerSchema } from '../../logger/logger-option.js';
import { log } from '../../logger/root-logger.js';
import { processWide } from '../../support/process-wide.js';
import { assertValid, object, refined } from '../../support/schema.js';
import { after } from '../../support/timers.js';
import { type Duration, toMilliseconds } from '../../support/units.js';
import { innerScope, timeout } from '../options.js';
import { type Stop, stopper } from '../stop.js';
import { copyOfLogger } from './logger-copy.js';
import { BEATS, BUSY, CELL_COUNT, EXCUSES, type Recovery, STOPPED, type ToWatchdog, WATCHDOG } from './protocol.js';

export interface StallOptions extends LoggerOption {
  /** How long the event loop may be blocked before that is reported. Default: 1 s. */
  threshold?: Duration | undefined;
  /** Kills the process once the loop has been blocked for this long. Default: never. */
  killAfter?: Duration | undefined;
}

const DEFAULT_THRESHOLD_MS = 1000;
/** How long stopping waits for the watchdog to finish with a stall. */
const HANDOVER_MS = 3000;

const optionsSchema = refined(
  object({ logger: loggerSchema, threshold: timeout(10), killAfter: timeout(10) }),
  ({ threshold = DEFAULT_THRESHOLD_MS, killAfter }) =>
    killAfter !== undefined && toMilliseconds(killAfter) < toMilliseconds(threshold)
      ? `has a killAfter below the threshold of ${toMilliseconds(threshold)} ms.`
      : undefined,
);

const running = processWide<{ stop?: Stop; cells?: Int32Array }>('stalls.v1', () => ({}));

/** A tenth of the threshold, or up to a fifth where so many wake-ups would begin to cost. */
function intervalFor(threshold: number): number {
  return Math.floor(Math.min(Math.max(threshold / 10, 20), threshold / 5, 500));
}

/** For work that blocks the loop because someone asked for it, and must not get the process killed. */
export function excusingStalls(work: () => void): void {
  const { cells = new Int32Array(CELL_COUNT) } = running;
  Atomics.add(cells, EXCUSES, 1);
  try {
    work();
  } finally {
    Atomics.add(cells, BEATS, 1);
    Atomics.sub(cells, EXCUSES, 1);
  }
}

/** Reports a blocked event loop from another thread, while it is still blocked. A second call replaces the first. */
export function watchStalls(options: StallOptions = {}): Stop {
  assertValid(optionsSchema, options, 'options of watchStalls()');
  const { logger = log } = options;
  const threshold = toMilliseconds(options.threshold ?? DEFAULT_THRESHOLD_MS);
  const killAfter = options.killAfter === undefined ? undefined : toMilliseconds(options.killAfter);
  const interval = intervalFor(threshold);
  const scope = innerScope(logger);
  const { root } = scope;
  const cells = new Int32Array(new SharedArrayBuffer(CELL_COUNT * 4));
  running.stop?.();

  const thread = new BackgroundThread<ToWatchdog, Recovery>(source, {
    onMessage({ blockedFor, stack }) {
      const message = `The event loop is running again, after ${blockedFor} ms`;
      logger.emit({ level: 'warn', message, fields: { blockedFor, stack } });
    },
    onDeath(cause) {
      for (const { writer } of root.outputs) {
        if (writer.handle) Atomics.compareExchange(new Ring(writer.handle.memory).header, LOCK, WATCHDOG, NOBODY);
      }
      Atomics.store(cells, BUSY, 0);
      stop();
      root.problems.report(`watchStalls() has lost its thread, and reports no more stalls: ${cause}`);
    },
  });

  // A stalled thread can answer no questions, so the watchdog is told everything beforehand.
  let toldPlan: unknown;
  function tellLogger(): void {
    if (scope.currentPlan() === toldPlan) return;
    toldPlan = scope.currentPlan();
    thread.post({ logger: copyOfLogger(scope) });
  }

  let cancelBeat: () => void;
  function beat(): void {
    Atomics.add(cells, BEATS, 1);
    cancelBeat = after(interval, beat);
    tellLogger();
  }

  const stop = stopper(() => {
    cancelBeat();
    root.watchers.delete(tellLogger);
    process.off('exit', stop);
    Atomics.store(cells, STOPPED, 1);
    Atomics.wait(cells, BUSY, 1, HANDOVER_MS);
    thread.poll();
    thread.stop();
  });

  beat();
  const { isMainThread } = process.getBuiltinModule('node:worker_threads');
  const followsSourceMaps = process.sourceMapsEnabled === true;
  thread.post({ settings: { cells, interval, threshold, killAfter, isMainThread, followsSourceMaps } });
  root.watchers.add(tellLogger);
  // Before the outputs are flushed, which may take long and is no stall.
  process.prependListener('exit', stop);
  // Node makes a pipe non-blocking when its stream is first touched, and a full one must not hold the watchdog.
  void [process.stdout, process.stderr];
  Object.assign(running, { stop, cells });
  if (thread.isDead) thread.poll();
  return stop;
}
