import { type LoggerOption, loggerSchema } from '../logger/logger-option.js';
import { log } from '../logger/root-logger.js';
import type { Fields } from '../record/record.js';
import { messageOf } from '../support/problem.js';
import { assertValid, integer, leaf, object, union } from '../support/schema.js';
import { after, monotonicNow } from '../support/timers.js';
import { type Duration, toMilliseconds } from '../support/units.js';
import { isAbortedBy, TimeoutError } from './errors.js';
import { assertFunction, assertName, timeout } from './options.js';
import { rationedDump } from './tasks/dump.js';
import { Task, type TaskDetails } from './tasks/task.js';
import { track, untrack } from './tasks/tracking.js';

/** What one run of a supervised task is given. */
export interface SupervisedRun {
  /** Says that this run is making progress. */
  heartbeat(): void;
  /** Fires when this run is given up: for a missed heartbeat, a throw or `stop()`. */
  signal: AbortSignal;
}

export interface SuperviseOptions extends LoggerOption {
  /** The longest time without a heartbeat. Default: none, so only a throw restarts the task. */
  timeout?: Duration | undefined;
  /** The pause before the first restart, which doubles with each failure in a row. Default: 100 ms. */
  backoff?: Duration | undefined;
  /** The longest pause. A run that stays healthy for this long ends the row of failures. Default: 30 s. */
  maxBackoff?: Duration | undefined;
  /** Restarts in a row before giving up, or `Infinity`. Default: 10. */
  maxRestarts?: number | undefined;
}

type Ending = 'returned' | 'stopped' | 'failed';

export interface Supervisor extends Disposable {
  /** Aborts the current run, without waiting for it, and starts no other. */
  stop(): void;
  /** How the supervision ended. Never rejects. */
  readonly ended: Promise<Ending>;
}

interface Run {
  readonly controller: AbortController;
  readonly startedAt: number;
  /** When it was last known to be healthy. */
  beatAt: number;
}

const optionsSchema = object({
  logger: loggerSchema,
  timeout: timeout(),
  backoff: timeout(0),
  maxBackoff: timeout(),
  maxRestarts: union(
    integer(0),
    leaf<number>('Infinity', (value) => value === Number.POSITIVE_INFINITY),
  ),
});

class Supervision {
  readonly ended: Promise<Ending>;
  private readonly task: Task;
  private readonly work: (run: SupervisedRun) => unknown;
  private readonly timeout: number | undefined;
  private readonly backoff: number;
  private readonly maxBackoff: number;
  private readonly maxRestarts: number;
  private announce!: (ending: Ending) => void;
  /** Undefined between runs. Whatever any other run does is ignored. */
  private current: Run | undefined = undefined;
  private cancelTimer: (() => void) | undefined = undefined;
  private restarts = 0;
  private failuresInARow = 0;

  constructor(task: Task, work: (run: SupervisedRun) => unknown, options: SuperviseOptions) {
    this.task = task;
    this.work = work;
    this.timeout = options.timeout === undefined ? undefined : toMilliseconds(options.timeout);
    this.backoff = toMilliseconds(options.backoff ?? 100);
    this.maxBackoff = toMilliseconds(options.maxBackoff ?? Math.max(this.backoff, 30_000));
    this.maxRestarts = options.maxRestarts ?? 10;
    this.ended = new Promise((resolve) => {
      this.announce = resolve;
    });
    task.details = () => this.details();
    track(task);
  }

  async start(): Promise<void> {
    const { work, timeout } = this;
    const run: Run = { controller: new AbortController(), startedAt: monotonicNow(), beatAt: monotonicNow() };
    const { signal } = run.controller;
    const heartbeat = (): void => {
      run.beatAt = monotonicNow();
    };
    this.current = run;
    if (timeout !== undefined) this.expectHeartbeat(run, timeout);
    try {
      await work({ heartbeat, signal });
      if (this.current !== run) return;
      this.current = undefined;
      this.end('returned');
    } catch (error) {
      if (this.current === run) {
        heartbeat();
        this.fail(run, error, `failed: ${messageOf(error)}`);
      } else if (!isAbortedBy(error, signal.reason)) {
        this.tell('warn', `failed in a run that was given up: ${messageOf(error)}`, { err: error });
      }
    }
  }

  end(ending: Ending): void {
    const run = this.current;
    this.current = undefined;
    this.cancelTimer?.();
    untrack(this.task);
    this.announce(ending);
    run?.controller.abort();
  }

  /** A heartbeat only notes the time, so that it is cheap enough for an inner loop. */
  private expectHeartbeat(run: Run, timeout: number): void {
    this.cancelTimer = after(Math.max(Math.ceil(run.beatAt + timeout - monotonicNow()), 1), () => {
      if (monotonicNow() < run.beatAt + timeout) return this.expectHeartbeat(run, timeout);
      const what = `sent no heartbeat for ${timeout} ms`;
      const error = this.task.blame(new TimeoutError(`"${this.task.name}" ${what}`));
      this.fail(run, error, what, { dump: rationedDump(this.task.logger) });
    });
  }

  private fail(run: Run, error: unknown, what: string, evidence?: Fields): void {
    this.current = undefined;
    this.cancelTimer?.();
    if (run.beatAt - run.startedAt >= this.maxBackoff) this.failuresInARow = 0;
    const fields = { restarts: this.restarts, err: error, ...evidence };
    if (this.failuresInARow >= this.maxRestarts) {
      this.end('failed');
      this.tell('error', `${what}; giving up`, fields);
    } else {
      const pause = Math.min(this.backoff * 2 ** Math.min(this.failuresInARow++, 31), this.maxBackoff);
      // Set before any of the user's code runs, since that may call `stop`.
      this.cancelTimer = after(pause, () => {
        this.restarts++;
        void this.start();
      });
      this.tell('error', `${what}; restarting in ${pause} ms`, fields);
    }
    run.controller.abort(error);
  }

  private tell(level: 'warn' | 'error', what: string, fields: Fields): void {
    const { logger, name } = this.task;
    logger.emit({ level, message: `"${name}" ${what}`, fields: { task: name, ...fields } });
  }

  private details(): TaskDetails {
    const { restarts, current } = this;
    return current ? { restarts, sinceHeartbeat: Math.round(monotonicNow() - current.beatAt) } : { restarts };
  }
}

/** Runs `work` now, and again whenever it throws or misses a heartbeat, until it returns. */
export function supervise(
  name: string,
  work: (run: SupervisedRun) => unknown,
  options: SuperviseOptions = {},
): Supervisor {
  assertName(name, 'supervise()');
  assertFunction(work, 'supervise()');
  assertValid(optionsSchema, options, 'options of supervise()');
  const supervision = new Supervision(new Task('supervised', name, options.logger ?? log, supervise), work, options);
  void supervision.start();
  const stop = (): void => supervision.end('stopped');
  return { stop, ended: supervision.ended, [Symbol.dispose]: stop };
}
