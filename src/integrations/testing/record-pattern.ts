import { inspect, types } from 'node:util';
import { LEVEL_NAMES, type Level } from '../../record/levels.js';
import type { LogRecord } from '../../record/record.js';
import { isPlainObject } from '../../support/plain-data.js';
import { anything, assertValid, isObject, leaf, object, oneOf } from '../../support/schema.js';

type TextPattern = string | RegExp;

/**
 * The whole message, a regular expression for it, or parts of a record. In `fields`, an object needs only the keys
 * that it names, `undefined` means absent, a regular expression tests text, and a function tests any value.
 */
export type RecordPattern =
  | TextPattern
  | {
      level?: Level | undefined;
      message?: TextPattern | undefined;
      name?: TextPattern | undefined;
      fields?: Record<string, unknown> | undefined;
    };

const isTextPattern = (value: unknown): value is TextPattern => typeof value === 'string' || types.isRegExp(value);

// A misspelt key or level would make `assertNotLogged` pass for ever.
const partsSchema = object({
  level: oneOf(LEVEL_NAMES),
  message: anything,
  name: anything,
  fields: leaf('an object', isObject),
});

/** What the matchers of Jest and Vitest, such as `expect.any(Number)`, have. */
interface Matcher {
  asymmetricMatch(value: unknown): boolean;
}

function fits(value: unknown, pattern: unknown): boolean {
  if (types.isRegExp(pattern)) return typeof value === 'string' && value.search(pattern) !== -1;
  if (typeof pattern === 'function') return Boolean(pattern(value));
  if (typeof pattern !== 'object' || pattern === null) return value === pattern;
  if ('asymmetricMatch' in pattern) return (pattern as Matcher).asymmetricMatch(value);
  if (types.isDate(pattern)) return value === pattern.toJSON();
  if (types.isNativeError(pattern)) return fits(value, { message: pattern.message, stack: pattern.stack });
  if (Array.isArray(pattern)) {
    return (
      Array.isArray(value) && value.length === pattern.length && pattern.every((item, at) => fits(value[at], item))
    );
  }
  if (!isPlainObject(pattern) && Symbol.iterator in pattern) {
    throw new TypeError(`A record holds plain data, as in its JSON line, so ${shown(pattern)} can never match`);
  }
  return isObject(value) && Object.entries(pattern).every(([key, member]) => fits(value[key], member));
}

export function matcherFor(pattern: RecordPattern): (record: LogRecord) => boolean {
  const parts = isTextPattern(pattern) ? { message: pattern } : pattern;
  assertValid(partsSchema, parts as unknown, 'pattern');
  const given = Object.fromEntries(Object.entries(parts).filter(([, part]) => part !== undefined));
  return (record) => fits({ name: '', ...record }, given);
}

/** A value on one line. */
export function shown(value: unknown): string {
  return inspect(value, { depth: 6, breakLength: Number.POSITIVE_INFINITY, compact: true, maxStringLength: 200 });
}
