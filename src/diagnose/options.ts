import { scopeOf } from '../logger/logger.js';
import type { Root } from '../logger/root.js';
import type { Scope } from '../logger/scope.js';
import type { Logger } from '../logger/types.js';
import { LEVEL_NAMES } from '../record/levels.js';
import { assertValid, callback, duration, leaf, nonEmptyText, oneOf, type Schema } from '../support/schema.js';
import type { Duration } from '../support/units.js';

export interface LoggerOption {
  /** Where the reports go. Default: `log`. */
  logger?: Logger | undefined;
}

export const loggerSchema = leaf<Logger>('a Lastline logger', (value) => scopeOf(value) !== undefined);
export const recordLevelSchema = oneOf(LEVEL_NAMES);

/** Node fires a longer timer at once. */
export const timeout = (minimum = 1): Schema<Duration> => duration(minimum, 2 ** 31 - 1);

export function assertName(name: unknown, caller: string): void {
  assertValid(nonEmptyText, name, `name for ${caller}`);
}

export function assertFunction(work: unknown, caller: string): void {
  assertValid(callback(), work, `function for ${caller}`);
}

/** For a logger that has passed `loggerSchema`. */
export const innerScope = (logger: Logger): Scope => scopeOf(logger) as Scope;
export const rootOf = (logger: Logger): Root => innerScope(logger).root;
