import { isError } from '../../format/json/stand-ins.js';
import { type LoggerOption, loggerSchema } from '../../logger/logger-option.js';
import { log } from '../../logger/root-logger.js';
import type { Logger, LogMethod } from '../../logger/types.js';
import type { Level } from '../../record/levels.js';
import { assertValid, list, object, oneOf } from '../../support/schema.js';

type NestLevel = 'verbose' | 'debug' | 'log' | 'warn' | 'error' | 'fatal';

/** Nest's `LoggerService`, spelled out so that nothing is imported from Nest. */
export interface NestLogger extends Record<NestLevel, LogMethod> {
  setLogLevels(levels: NestLevel[]): void;
}

const LEVELS: Record<NestLevel, Level> = {
  verbose: 'trace',
  debug: 'debug',
  log: 'info',
  warn: 'warn',
  error: 'error',
  fatal: 'fatal',
};
const NEST_LEVELS = Object.keys(LEVELS) as NestLevel[];

/** Ours, that of Nest's `Logger`, and that of the wrapper which buffers its calls during start-up. */
const WRAPPER_FRAMES = 3;
/** A last argument that was meant as data is taken for a context, so their number has no natural bound. */
const MAX_CONTEXTS = 1000;

const optionsSchema = object({ logger: loggerSchema });
const levelsSchema = list(oneOf(NEST_LEVELS));

const isStack = (value: unknown): value is string => typeof value === 'string' && /\n +at \S/.test(value);

/** Nest's habit is to pass `error.stack`. This gives the field `err` its usual shape again. */
function errorWith(stack: string): Error {
  const head = stack.slice(0, stack.search(/\n +at \S/));
  const [, name = 'Error', message = head] = /^([\w$]+)(?: \[\w+\])?(?:: (.*))?$/s.exec(head) ?? [];
  return Object.defineProperties(new Error(message), { name: { value: name }, stack: { value: stack } });
}

/** Takes apart `(message, …rest, stack?, context?)`, where a missing stack may be `undefined`. */
function readCall(given: unknown[]): { context: string; args: unknown[] } {
  const args = [...given];
  const last = (): unknown => (args.length > 1 ? args.at(-1) : null);
  const context = typeof last() === 'string' && !isStack(last()) ? (args.pop() as string) : '';
  const stack = last();
  if (stack === undefined || isStack(stack)) args.pop();
  if (!isStack(stack) || args.some((arg) => isError(arg) && arg.stack === stack)) return { context, args };
  return { context, args: [errorWith(stack), ...args] };
}

/** A `LoggerService` for NestJS that writes to a logger, by default `log`. Each context becomes a logger's name. */
export function nestLogger(options: LoggerOption = {}): NestLogger {
  assertValid(optionsSchema, options, 'options of nestLogger()');
  const base = (options.logger ?? log).child({}, { callerSkip: WRAPPER_FRAMES });
  const byContext = new Map<string, Logger>();

  function loggerOf(context: string): Logger {
    let logger = byContext.get(context);
    if (logger === undefined) {
      if (byContext.size >= MAX_CONTEXTS) byContext.clear();
      logger = base.named(context);
      byContext.set(context, logger);
    }
    return logger;
  }

  const method =
    (level: NestLevel): LogMethod =>
    (...given) => {
      const { context, args } = readCall(given);
      loggerOf(context)[LEVELS[level]](...args);
    };

  return {
    verbose: method('verbose'),
    debug: method('debug'),
    log: method('log'),
    warn: method('warn'),
    error: method('error'),
    fatal: method('fatal'),
    // As in Nest: those that are listed, and all above the highest of them.
    setLogLevels(levels) {
      assertValid(levelsSchema, levels, 'levels of setLogLevels()');
      const highest = NEST_LEVELS.findLastIndex((level) => levels.includes(level));
      const enabled = highest === -1 ? [] : [...levels, ...NEST_LEVELS.slice(highest)];
      base.level = enabled.map((level) => LEVELS[level]);
    },
  };
}
