import { type LoggerOption, loggerSchema } from '../logger/logger-option.js';
import { log } from '../logger/root-logger.js';
import type { Level } from '../record/levels.js';
import { assertValid, object } from '../support/schema.js';
import { after } from '../support/timers.js';
import { type Duration, toMilliseconds } from '../support/units.js';
import { assertName, recordLevelSchema, timeout } from './options.js';
import { type Stop, stopper } from './stop.js';
import { rationedDump } from './tasks/dump.js';
import { Task } from './tasks/task.js';
import { track, untrack } from './tasks/tracking.js';

export interface DeadlineOptions extends LoggerOption {
  /** Of the record for a missed deadline. Default: `error`. */
  level?: Level | undefined;
}

const limitSchema = timeout();
const optionsSchema = object({ logger: loggerSchema, level: recordLevelSchema });

/** Logs the task dump unless the result is called within `limit`. It only watches: the work is never interrupted. */
export function deadline(name: string, limit: Duration, options: DeadlineOptions = {}): Stop {
  assertName(name, 'deadline()');
  assertValid(limitSchema, limit, 'time for deadline()');
  assertValid(optionsSchema, options, 'options of deadline()');
  const { logger = log, level = 'error' } = options;
  const ms = toMilliseconds(limit);
  const task = new Task('deadline', name, logger, deadline);
  let isMissed = false;

  function miss(): void {
    isMissed = true;
    task.details = () => ({ overdue: true });
    const fields = { task: name, age: task.age, stack: task.stack, dump: rationedDump(logger) };
    logger.emit({ level, message: `"${name}" missed its deadline of ${ms} ms`, fields });
  }

  track(task);
  const cancel = after(ms, miss);
  return stopper(() => {
    cancel();
    const { age } = task;
    // Work that blocks the event loop keeps the timer from firing.
    if (!isMissed && age > ms) miss();
    untrack(task);
    if (!isMissed) return;
    logger.emit({ level: 'info', message: `"${name}" finished late, after ${age} ms`, fields: { task: name, age } });
  });
}
