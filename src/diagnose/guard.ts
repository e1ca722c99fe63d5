import { type LoggerOption, loggerSchema } from '../logger/logger-option.js';
import { log } from '../logger/root-logger.js';
import type { Level } from '../record/levels.js';
import { messageOf } from '../support/problem.js';
import { assertValid, object } from '../support/schema.js';
import { assertFunction, assertName, recordLevelSchema } from './options.js';

export type Outcome<Value> = { ok: true; value: Value } | { ok: false; error: unknown };

export interface GuardOptions extends LoggerOption {
  /** Default: `error`. */
  level?: Level | undefined;
}

type Guarded<Result> = [Result] extends [never]
  ? Outcome<never>
  : Result extends PromiseLike<unknown>
    ? Promise<Outcome<Awaited<Result>>>
    : Outcome<Result>;

const optionsSchema = object({ logger: loggerSchema, level: recordLevelSchema });

/** Runs `work`, logs what it throws, and says how it went: at once for sync work, in a promise for async work. */
export function guard<Result>(name: string, work: () => Result, options?: GuardOptions): Guarded<Result>;
export function guard(name: string, work: () => unknown, options: GuardOptions = {}): unknown {
  assertName(name, 'guard()');
  assertFunction(work, 'guard()');
  assertValid(optionsSchema, options, 'options of guard()');
  const { logger = log, level = 'error' } = options;

  const succeeded = (value: unknown): Outcome<unknown> => ({ ok: true, value });
  const failed = (error: unknown): Outcome<unknown> => {
    logger.emit({ level, message: `"${name}" failed: ${messageOf(error)}`, fields: { task: name, err: error } });
    return { ok: false, error };
  };
  try {
    const result = work();
    const isAsync = typeof (result as Partial<PromiseLike<unknown>> | undefined)?.then === 'function';
    return isAsync ? Promise.resolve(result).then(succeeded, failed) : succeeded(result);
  } catch (error) {
    return failed(error);
  }
}
