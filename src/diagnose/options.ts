import { scopeOf } from '../logger/logger.js';
import type { Root } from '../logger/root.js';
import type { Scope } from '../logger/scope.js';
import type { Logger } from '../logger/types.js';
import { LEVEL_NAMES } from '../record/levels.js';
import { assertValid, callback, duration, nonEmptyText, oneOf, type Schema } from '../support/schema.js';
import { LONGEST_TIMER_MS } from '../support/timers.js';
import type { Duration } from '../support/units.js';

export const recordLevelSchema = oneOf(LEVEL_NAMES);

export const timeout = (minimum = 1): Schema<Duration> => duration(minimum, LONGEST_TIMER_MS);

export function assertName(name: unknown, caller: string): void {
  assertValid(nonEmptyText, name, `name for ${caller}`);
}

export function assertFunction(work: unknown, caller: string): void {
  assertValid(callback(), work, `function for ${caller}`);
}

/** For a logger that has passed `loggerSchema`. */
export const innerScope = (logger: Logger): Scope => scopeOf(logger) as Scope;
export const rootOf = (logger: Logger): Root => innerScope(logger).root;
