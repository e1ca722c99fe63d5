import { type LoggerOption, loggerSchema } from '../logger/logger-option.js';
import { log } from '../logger/root-logger.js';
import { messageOf } from '../support/problem.js';
import { assertValid, callback, flag, integer, nonEmptyText, object } from '../support/schema.js';
import { after } from '../support/timers.js';
import { type Duration, toMilliseconds } from '../support/units.js';
import { BusyError, isAbortedBy, TimeoutError } from './errors.js';
import { guard } from './guard.js';
import { assertFunction, timeout } from './options.js';
import { dumpForRecord, type TaskDump } from './tasks/dump.js';
import { Task } from './tasks/task.js';
import { track, untrack } from './tasks/tracking.js';

export interface MonitorAlert {
  name: string;
  /** Calls that hold a slot. */
  active: number;
  /** Calls refused since a slot was last free. */
  refused: number;
  dump: TaskDump;
}

export interface MonitorOptions extends LoggerOption {
  /** Default: the function's name. */
  name?: string | undefined;
  /** A longer call rejects with `TimeoutError`. Default: no limit. */
  callTimeout?: Duration | undefined;
  /** With this many unsettled, a call rejects with `BusyError`. Default: no limit. */
  maxActive?: number | undefined;
  /** How long after the first refusal a slot must be free, or there is an alert. Default: 10 s. */
  alertTimeout?: Duration | undefined;
  /** Called after the alert is logged. */
  onAlert?: ((alert: MonitorAlert) => unknown) | undefined;
  /** Passes the function an AbortSignal before its arguments, which fires if that one call times out. */
  cancellable?: boolean | undefined;
}

const optionsSchema = object({
  logger: loggerSchema,
  name: nonEmptyText,
  callTimeout: timeout(),
  maxActive: integer(1),
  alertTimeout: timeout(),
  onAlert: callback<MonitorOptions['onAlert']>(),
  cancellable: flag,
});

/** Wraps calls to something that may hang, so that they cannot pile up unnoticed. */
export function monitor<This, Args extends unknown[], Result>(
  work: (this: This, signal: AbortSignal, ...args: Args) => Result,
  options: MonitorOptions & { cancellable: true },
): (this: This, ...args: Args) => Promise<Awaited<Result>>;
export function monitor<This, Args extends unknown[], Result>(
  work: (this: This, ...args: Args) => Result,
  options?: MonitorOptions & { cancellable?: false | undefined },
): (this: This, ...args: Args) => Promise<Awaited<Result>>;
export function monitor(work: (...args: never[]) => unknown, options: MonitorOptions = {}): unknown {
  assertFunction(work, 'monitor()');
  assertValid(optionsSchema, options, 'options of monitor()');
  const { logger = log, name = work.name || 'anonymous', maxActive, onAlert, cancellable = false } = options;
  const callTimeout = options.callTimeout === undefined ? undefined : toMilliseconds(options.callTimeout);
  const alertTimeout = toMilliseconds(options.alertTimeout ?? '10s');
  let active = 0;
  let refused = 0;
  let cancelAlert: (() => void) | undefined;

  function alert(): void {
    const facts = { active, refused, dump: dumpForRecord(logger) };
    const message = `"${name}" is stuck: no call has ended in the ${alertTimeout} ms since it began to refuse new ones`;
    logger.emit({ level: 'error', message, fields: { task: name, ...facts } });
    if (onAlert !== undefined) void guard(`onAlert of ${name}`, () => onAlert({ name, ...facts }), { logger });
  }

  function freeSlot(): void {
    active--;
    refused = 0;
    cancelAlert?.();
    cancelAlert = undefined;
  }

  function monitored(this: unknown, ...args: unknown[]): Promise<unknown> {
    if (active === maxActive) {
      refused++;
      cancelAlert ??= after(alertTimeout, alert);
      return Promise.reject(new BusyError(`"${name}" is busy: it has reached its limit of ${maxActive} at a time`));
    }
    const task = new Task('call', name, logger, monitored);
    const controller = cancellable ? new AbortController() : undefined;
    let timedOut: TimeoutError | undefined;
    let cancelTimeout: (() => void) | undefined;

    const occupySlot = async (): Promise<unknown> => {
      active++;
      track(task);
      try {
        return await Reflect.apply(work, this, controller === undefined ? args : [controller.signal, ...args]);
      } catch (error) {
        if (timedOut !== undefined) reportLateFailure(task, error, timedOut);
        throw error;
      } finally {
        cancelTimeout?.();
        untrack(task);
        freeSlot();
      }
    };
    if (callTimeout === undefined) return occupySlot();

    const expiry = new Promise<never>((_, reject) => {
      cancelTimeout = after(callTimeout, () => {
        timedOut = task.blame(new TimeoutError(`"${name}" timed out after ${callTimeout} ms`));
        task.details = () => ({ overdue: true });
        reject(timedOut);
        controller?.abort(timedOut);
      });
    });
    // The race handles a late rejection, and a Mutex can see through it to who awaits the call.
    return Promise.race([occupySlot(), expiry]);
  }
  // Frameworks tell kinds of handler apart by the number of parameters.
  const length = Math.max(work.length - Number(cancellable), 0);
  return Object.defineProperties(monitored, { name: { value: work.name }, length: { value: length } });
}

/** The caller has had its `TimeoutError`, so only the log can still hear of the real cause. */
function reportLateFailure({ logger, name, age }: Task, error: unknown, timedOut: TimeoutError): void {
  if (isAbortedBy(error, timedOut)) return;
  const message = `"${name}" failed after it had timed out: ${messageOf(error)}`;
  logger.emit({ level: 'warn', message, fields: { task: name, age, err: error } });
}
