import { type LoggerOption, loggerSchema } from '../../logger/logger-option.js';
import { log } from '../../logger/root-logger.js';
import type { Logger } from '../../logger/types.js';
import { messageOf } from '../../support/problem.js';
import { assertValid, nonEmptyText, object, oneOf } from '../../support/schema.js';
import { after } from '../../support/timers.js';
import { type Duration, toMilliseconds } from '../../support/units.js';
import { rootOf, timeout } from '../options.js';
import { type Stop, stopper } from '../stop.js';
import { saveCpuProfile, saveHeapSnapshot, startCpuProfile } from './profiles.js';

/** Those that mean nothing else to Node. SIGUSR1 starts its debugger. */
const SIGNALS = ['SIGUSR2', 'SIGQUIT', 'SIGHUP', 'SIGBREAK'] as const;

export interface ProfileOptions extends LoggerOption {
  /** Default: `SIGUSR2`. */
  signal?: (typeof SIGNALS)[number] | undefined;
  /** Default: the working directory. */
  directory?: string | undefined;
  /** Of the CPU profile. Default: 10 s. */
  duration?: Duration | undefined;
}

const optionsSchema = object({
  logger: loggerSchema,
  signal: oneOf(SIGNALS),
  directory: nonEmptyText,
  duration: timeout(),
});

/** Writes profiles to a directory and logs where. A failure is reported, never thrown. */
export class ProfileFiles {
  private readonly directory: string;
  private readonly logger: Logger;

  constructor(directory: string, logger: Logger) {
    this.directory = directory;
    this.logger = logger;
  }

  readonly snapshotHeap = (): void =>
    this.attempt('heap snapshot', () => this.tell('heap snapshot', saveHeapSnapshot(this.directory)));

  /** Writes the profile after `ms`, or at exit if that comes first. */
  profileCpu(ms: number | undefined, onEnd?: () => void): void {
    let stop: (() => string) | undefined;
    this.attempt('CPU profile', () => {
      stop = startCpuProfile();
    });
    const finish = (): void => {
      cancel?.();
      process.off('exit', finish);
      this.attempt('CPU profile', () => stop && this.tell('CPU profile', saveCpuProfile(this.directory, stop())));
      onEnd?.();
    };
    const cancel = ms === undefined ? undefined : after(ms, finish);
    process.on('exit', finish);
  }

  private tell(what: string, path: string): void {
    this.logger.emit({ level: 'info', message: `Wrote a ${what} to ${path}`, fields: { path } });
  }

  private attempt(what: string, work: () => void): void {
    try {
      work();
    } catch (error) {
      rootOf(this.logger).problems.report(`Cannot write a ${what}: ${messageOf(error)}`, error);
    }
  }
}

/** On a signal, writes a heap snapshot and then a CPU profile to files that Chrome DevTools opens. */
export function profileOnSignal(options: ProfileOptions = {}): Stop {
  assertValid(optionsSchema, options, 'options of profileOnSignal()');
  const { logger = log, signal = 'SIGUSR2', directory = '.', duration = '10s' } = options;
  const files = new ProfileFiles(directory, logger);
  let isProfiling = false;

  function onSignal(): void {
    files.snapshotHeap();
    if (isProfiling) return;
    isProfiling = true;
    files.profileCpu(toMilliseconds(duration), () => {
      isProfiling = false;
    });
  }
  process.on(signal, onSignal);
  return stopper(() => process.off(signal, onSignal));
}
