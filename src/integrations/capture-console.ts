import { inspect } from 'node:util';
import { isDelivering } from '../logger/deliver.js';
import { type LoggerOption, loggerSchema } from '../logger/logger-option.js';
import { log } from '../logger/root-logger.js';
import type { Logger } from '../logger/types.js';
import type { Level } from '../record/levels.js';
import { isPlainObject } from '../support/plain-data.js';
import { processWide } from '../support/process-wide.js';
import { assertValid, object } from '../support/schema.js';

type Print = (...args: unknown[]) => void;

/** Node's `table`, `count`, `time`, `group` and `assert` print through these. */
const LEVELS = {
  trace: 'trace',
  debug: 'debug',
  log: 'info',
  info: 'info',
  dir: 'info',
  warn: 'warn',
  error: 'error',
} as const;
type Method = keyof typeof LEVELS;

/** The frames of `replacement` and of what `printerFor` returns. */
const OWN_FRAMES = 2;

const optionsSchema = object({ logger: loggerSchema });

/** Keeps the console's meaning where a logger has another: a function is shown and not called, and `%o` takes an object. */
function printerFor(logger: Logger, level: Level): Print {
  const printTemplate = logger.printer(level);
  return (...args) => {
    const [text, value] = args;
    const isTemplate = args.length === 2 && typeof text === 'string' && isPlainObject(value) && /%[sjoO]/.test(text);
    if (isTemplate) printTemplate(text, value);
    else logger[level](...args.map((arg) => (typeof arg === 'function' ? inspect(arg, { depth: -1 }) : arg)));
  };
}

function stackAbove(boundary: Print): string {
  const holder = { name: 'Trace', stack: '' };
  Error.captureStackTrace(holder, boundary);
  return holder.stack;
}

function captureWarnings(logger: Logger): () => void {
  // Node's own listener would print each warning a second time, through `console.error`.
  const printers = process
    .listeners('warning')
    .filter(({ name }) => name === 'onWarning')
    .slice(0, 1);
  const onProcessWarning = (warning: Error): void => logger.warn(warning);
  for (const printer of printers) process.off('warning', printer);
  process.on('warning', onProcessWarning);
  return () => {
    process.off('warning', onProcessWarning);
    for (const printer of printers) process.prependListener('warning', printer);
  };
}

/** There is one console, however many copies of the package: the capture in force, and each copy's `isDelivering`. */
const shared = processWide('console.v1', () => ({
  release: undefined as (() => void) | undefined,
  deliveryChecks: [] as (() => boolean)[],
}));
shared.deliveryChecks.push(isDelivering);

/**
 * Routes `console.*` and process warnings through a logger, by default `log`, in place of any earlier capture. Returns
 * a function that undoes it.
 */
export function captureConsole(options: LoggerOption = {}): (() => void) & Disposable {
  assertValid(optionsSchema, options, 'options of captureConsole()');
  const { logger = log } = options;
  shared.release?.();
  const caller = logger.child({}, { callerSkip: OWN_FRAMES });
  let isPrinting = false;

  function replace(method: Method): () => void {
    const original = console[method] as Print;
    const print = printerFor(caller, LEVELS[method]);
    const replacement: Print = (...args) => {
      // An output that prints to the console must reach the real one.
      const isFromOutput = isPrinting || shared.deliveryChecks.some((check) => check());
      if (shared.release !== undo || isFromOutput) return original.apply(console, args);
      isPrinting = true;
      try {
        if (method === 'trace') print({ stack: stackAbove(replacement) }, ...args);
        else print(...(method === 'dir' ? args.slice(0, 1) : args));
      } finally {
        isPrinting = false;
      }
    };
    console[method] = replacement;
    // Whoever has wrapped the method since then keeps it, and the replacement passes their calls on.
    return () => {
      if (console[method] === replacement) console[method] = original;
    };
  }

  const restorers = [...(Object.keys(LEVELS) as Method[]).map(replace), captureWarnings(logger)];
  function undo(): void {
    if (shared.release !== undo) return;
    shared.release = undefined;
    for (const restore of restorers) restore();
  }
  shared.release = undo;
  return Object.assign(undo, { [Symbol.dispose]: undo });
}
