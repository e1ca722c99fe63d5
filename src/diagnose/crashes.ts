import { type LoggerOption, loggerSchema } from '../logger/logger-option.js';
import { log } from '../logger/root-logger.js';
import type { Logger } from '../logger/types.js';
import { messageOf } from '../support/problem.js';
import { processWide } from '../support/process-wide.js';
import { assertValid, flag, object } from '../support/schema.js';
import { after } from '../support/timers.js';
import { type Duration, toMilliseconds } from '../support/units.js';
import { flushWithin } from './grace.js';
import { rootOf, timeout } from './options.js';
import { flushOnSignals } from './signals.js';
import { type Stop, stopper } from './stop.js';
import { dumpForRecord, rationedDump } from './tasks/dump.js';

export interface CrashOptions extends LoggerOption {
  /** How long the end may be put off for outputs that need the event loop. Default: not at all. */
  grace?: Duration | undefined;
  /** Also flushes on SIGTERM, SIGINT and SIGHUP. */
  signals?: boolean | undefined;
}

type Origin = NodeJS.UncaughtExceptionOrigin;

const HEADINGS: Record<Origin, string> = {
  uncaughtException: 'Uncaught exception',
  unhandledRejection: 'Unhandled rejection',
};

const optionsSchema = object({ logger: loggerSchema, grace: timeout(0), signals: flag });
const installed = processWide<{ stop?: Stop }>('crashes.v1', () => ({}));

/** Listens only as a monitor, which has no say in whether the process lives, until a grace calls for more. */
class CrashWatch {
  private readonly logger: Logger;
  private readonly grace: number;
  private state: 'watching' | 'in grace' | 'dying' = 'watching';
  /** A handler that throws what it was given brings the same crash round again. */
  private last: { readonly error: unknown; readonly origin: Origin } | undefined = undefined;

  constructor(logger: Logger, grace: number) {
    this.logger = logger;
    this.grace = grace;
  }

  readonly onException = (error: unknown, origin: Origin): void => {
    if (this.state === 'dying') return;
    if (this.state === 'in grace') {
      const message = `${HEADINGS[origin]} while the process is ending: ${messageOf(error)}`;
      this.logger.emit({ level: 'error', message, fields: { origin, err: error } });
      return;
    }
    const isHandled = process.listenerCount('uncaughtException') > 0 || process.hasUncaughtExceptionCaptureCallback();
    const isRepeat = this.last?.origin === 'unhandledRejection' && Object.is(this.last.error, error);
    if (!isRepeat) this.record(error, origin, isHandled);
    // An exit flushes every logger, but a handler may end the process in some other way.
    if (isHandled) this.logger.flushSync();
    else if (this.grace > 0) void this.dieAfterGrace(error);
  };

  readonly onHandledRejection = (reason: unknown): void => {
    if (this.last === undefined || !Object.is(this.last.error, reason)) this.record(reason, 'unhandledRejection', true);
  };

  private record(error: unknown, origin: Origin, handled: boolean): void {
    const { logger } = this;
    const last = { error, origin };
    this.last = last;
    after(0, () => {
      if (this.last === last) this.last = undefined;
    });
    const dump = handled ? rationedDump(logger) : dumpForRecord(logger);
    const message = `${HEADINGS[origin]}: ${messageOf(error)}`;
    logger.emit({ level: 'fatal', message, fields: { origin, handled, err: error, dump } });
  }

  private async dieAfterGrace(error: unknown): Promise<void> {
    const holdOff = (): void => {};
    // The program runs on meanwhile, and may call `process.exit(0)`.
    const keepExitCode = (): void => {
      process.exitCode = 1;
    };
    this.state = 'in grace';
    process.on('uncaughtException', holdOff).on('exit', keepExitCode);
    await flushWithin(rootOf(this.logger), this.grace);
    const throwAgain = (): never => {
      this.state = 'dying';
      process.off('uncaughtException', holdOff).off('exit', keepExitCode);
      // In case a handler has appeared since, and the process lives after all.
      after(0, () => {
        this.state = 'watching';
      });
      throw error;
    };
    after(0, throwAgain, true);
  }
}

/**
 * A rejection that the application's handler takes reaches no monitor, and any listener for it keeps the process
 * alive. So `listener` is there exactly as long as another one is.
 */
function shadowRejectionHandlers(listener: (reason: unknown) => void): () => void {
  const EVENT = 'unhandledRejection';
  const isOn = (): boolean => process.listeners(EVENT).includes(listener);
  const onAddition = (event: string | symbol, added: unknown): void => {
    if (event === EVENT && added !== listener && !isOn()) process.prependListener(EVENT, listener);
  };
  const onRemoval = (event: string | symbol): void => {
    if (event === EVENT && process.listenerCount(EVENT) === 1) process.off(EVENT, listener);
  };
  if (process.listenerCount(EVENT) > 0) process.prependListener(EVENT, listener);
  process.on('newListener', onAddition).on('removeListener', onRemoval);
  return () => process.off('newListener', onAddition).off('removeListener', onRemoval).off(EVENT, listener);
}

/**
 * Logs an uncaught exception or rejection as one fatal record, with the task dump. The process then ends, or lives, as
 * it would have anyway. A second call replaces the first.
 */
export function captureCrashes(options: CrashOptions = {}): Stop {
  assertValid(optionsSchema, options, 'options of captureCrashes()');
  const { logger = log, signals = false } = options;
  const grace = toMilliseconds(options.grace ?? 0);
  installed.stop?.();

  const watch = new CrashWatch(logger, grace);
  process.on('uncaughtExceptionMonitor', watch.onException);
  const stopShadowing = shadowRejectionHandlers(watch.onHandledRejection);
  const stopSignals = signals ? flushOnSignals(rootOf(logger), grace) : undefined;
  installed.stop = stopper(() => {
    process.off('uncaughtExceptionMonitor', watch.onException);
    stopShadowing();
    stopSignals?.();
  });
  return installed.stop;
}
