import type { Writable } from 'node:stream';
import { asFields } from '../format/fields.js';
import { isError, readSafely } from '../format/json/stand-ins.js';
import { type Boundary, captureCallSite } from '../record/call-site.js';
import { DEFAULT_RULES } from '../record/entry.js';
import {
  ERROR,
  FATAL,
  LEVEL_NAMES,
  type Level,
  type LevelName,
  type LevelSetting,
  levelSchema,
  levelsIn,
  maskOf,
  rankOf,
  rankOrThrow,
} from '../record/levels.js';
import type { RecordInput } from '../record/record.js';
import type { SerializerTable } from '../record/serializers.js';
import { assertValid } from '../support/schema.js';
import { readConsoleStyle, readForPrinter, readPrintf } from './arguments.js';
import { logCall } from './dispatch.js';
import { emitRecord } from './emit.js';
import { FRAMEWORK_SERIALIZERS } from './framework-serializers.js';
import { lineWritable } from './line-writable.js';
import { SCOPE, type Scope } from './scope.js';
import type { ChildOptions, LevelMethods, Logger, LogMethod } from './types.js';

/** Takes the calls of a child's method that was passed on without its logger, as in `promise.catch(child.error)`. */
let strayScope: Scope;
let hasStrayed = false;

export function catchStrayCalls(scope: Scope): void {
  strayScope = scope;
}

function scopeOfStray(): Scope {
  if (hasStrayed) return strayScope;
  hasStrayed = true;
  strayScope.root.problems.report(
    "A child's method was called without its logger. It writes through `log`, without the child's fields. " +
      'Pass it as (...args) => child.info(...args).',
  );
  return strayScope;
}

function levelMethod(rank: number): LogMethod {
  const bit = 1 << rank;
  return function method(this: ScopedLogger | undefined, first?: unknown, second?: unknown): void {
    const scope = this?.[SCOPE] ?? scopeOfStray();
    if ((scope.plan.mask & bit) === 0) return;
    // biome-ignore lint/complexity/noArguments: a rest parameter would make an array on every call
    const all = arguments;
    const isPair = all.length === 1 || (all.length === 2 && second !== undefined);
    logCall(scope, rank, method, first, second, isPair ? undefined : Array.prototype.slice.call(all), readConsoleStyle);
  };
}

function printfMethod(rank: number): LogMethod {
  const bit = 1 << rank;
  return function method(this: ScopedLogger | undefined, ...args: unknown[]): void {
    const scope = this?.[SCOPE] ?? scopeOfStray();
    if ((scope.plan.mask & bit) !== 0) logCall(scope, rank, method, undefined, undefined, args, readPrintf);
  };
}

const LEVEL_METHODS = Object.fromEntries(
  [...LEVEL_NAMES, 'critical' as const].flatMap((name) => [
    [name, levelMethod(rankOf(name))],
    [`${name}f`, printfMethod(rankOf(name))],
  ]),
);

function checkedLevel(level: unknown): LevelSetting {
  assertValid(levelSchema, level, 'level');
  return level;
}

function logFailure(
  scope: Scope,
  rank: number,
  boundary: Boundary,
  message: string,
  fields: object | undefined,
): Error {
  const given = asFields(fields, DEFAULT_RULES);
  logCall(scope, rank, boundary, undefined, undefined, given ? [given, message] : [message], readConsoleStyle);
  const cause = given && readSafely(given, 'err');
  const error = isError(cause) ? new Error(message, { cause }) : new Error(message);
  Error.captureStackTrace(error, boundary);
  return error;
}

/** The level methods, which are made by a loop. */
const WithLevelMethods = class {} as new () => LevelMethods;
Object.assign(WithLevelMethods.prototype, LEVEL_METHODS);

export class ScopedLogger extends WithLevelMethods implements Logger {
  readonly [SCOPE]: Scope;

  constructor(scope: Scope) {
    super();
    this[SCOPE] = scope;
  }

  get level(): Level | 'silent' {
    return levelsIn(this[SCOPE].currentPlan().levels)[0] ?? 'silent';
  }

  set level(level: unknown) {
    const scope = this[SCOPE];
    if (scope.parent === undefined) scope.root.setLevel(checkedLevel(level));
    else scope.setLevels(level === undefined || level === '' ? undefined : maskOf(checkedLevel(level)));
  }

  get serializers(): SerializerTable {
    this[SCOPE].currentPlan();
    return { ...FRAMEWORK_SERIALIZERS, ...this[SCOPE].serializers.table };
  }

  silent(): void {}

  enabled(level: LevelName): boolean {
    const scope = this[SCOPE];
    const plan = scope.currentPlan();
    const rank = rankOf(level as unknown);
    if (rank === undefined || (plan.mask & (1 << rank)) === 0) return false;
    if ((plan.bySource & (1 << rank)) === 0) return true;
    return plan.routeFrom(rank, captureCallSite(ScopedLogger.prototype.enabled, scope.callerSkip)).steps.length > 0;
  }

  child(fields: object, options?: ChildOptions): Logger {
    const scope = this[SCOPE].derive();
    // Frameworks pass options of their own too, so unknown ones are no error.
    if (options) {
      const { level, serializers, callerSkip = 0 } = options;
      if (!Number.isInteger(callerSkip) || callerSkip < 0)
        throw new TypeError('callerSkip must be a whole number, 0 or more');
      if (level) scope.setLevels(maskOf(checkedLevel(level)));
      if (serializers) scope.addSerializers(serializers);
      scope.callerSkip += callerSkip;
    }
    scope.addFields(fields);
    return new ScopedLogger(scope);
  }

  named(name: string): Logger {
    const scope = this[SCOPE].derive();
    scope.addName(String(name));
    return withBoundMethods(new ScopedLogger(scope));
  }

  emit(record: RecordInput): void {
    emitRecord(this[SCOPE], record);
  }

  failure(message: string, fields?: object): Error {
    return logFailure(this[SCOPE], ERROR, ScopedLogger.prototype.failure, message, fields);
  }

  panic(message: string, fields?: object): never {
    const error = logFailure(this[SCOPE], FATAL, ScopedLogger.prototype.panic, message, fields);
    this.flushSync();
    throw error;
  }

  exit(message: string, fields?: object, code = 1): never {
    logFailure(this[SCOPE], FATAL, ScopedLogger.prototype.exit, message, fields);
    // Exiting flushes every logger of the process.
    process.exit(code);
  }

  printer(level: LevelName): (format: string, ...args: unknown[]) => void {
    const rank = rankOrThrow(level);
    const print = (...args: unknown[]): void =>
      logCall(this[SCOPE], rank, print, undefined, undefined, args, readForPrinter);
    return print;
  }

  writable(level: LevelName): Writable {
    rankOrThrow(level);
    return lineWritable((message) => this.emit({ level, message }));
  }

  flush(): Promise<void> {
    return this[SCOPE].root.flush();
  }

  flushSync(): void {
    this[SCOPE].root.flushSync();
  }
}

/** Lets `const { info } = log` work. Children go without: they are made for each request, and must be cheap. */
export function withBoundMethods<Bound extends ScopedLogger>(logger: Bound): Bound {
  for (const [name, method] of Object.entries(LEVEL_METHODS)) {
    Object.defineProperty(logger, name, { value: method.bind(logger), writable: true, configurable: true });
  }
  return logger;
}

/** The inner side of a logger, for the package's other entry points. Undefined for any other value. */
export function scopeOf(logger: unknown): Scope | undefined {
  return (logger as Partial<ScopedLogger> | undefined)?.[SCOPE];
}
