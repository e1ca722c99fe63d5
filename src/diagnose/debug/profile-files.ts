import { log } from '../../logger/root-logger.js';
import type { Logger } from '../../logger/types.js';
import { messageOf } from '../../support/problem.js';
import { processWide } from '../../support/process-wide.js';
import { assertValid, nonEmptyText, object, oneOf } from '../../support/schema.js';
import { after } from '../../support/timers.js';
import { type Duration, toMilliseconds } from '../../support/units.js';
import { type LoggerOption, loggerSchema, rootOf, timeout } from '../options.js';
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
class ProfileFiles {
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

function repeat(ms: number, work: () => void): void {
  after(ms, () => {
    work();
    repeat(ms, work);
  });
}

function obey(wish: string, directory: string): void {
  const [, what, value] = /^([^=]*)(?:=(.*))?$/s.exec(wish) as (string | undefined)[];
  assertValid(oneOf(['cpu', 'heap', 'signal']), what, 'name');
  if (what === 'signal') {
    profileOnSignal({ signal: value as ProfileOptions['signal'], directory });
    return;
  }
  if (value !== undefined) assertValid(timeout(), value, 'time');
  const ms = value === undefined ? undefined : toMilliseconds(value);
  const files = new ProfileFiles(directory, log);
  if (what === 'cpu') files.profileCpu(ms);
  else if (ms === undefined) process.on('exit', files.snapshotHeap);
  else repeat(ms, files.snapshotHeap);
}

/** Does what `LASTLINE_PROFILE` asks for, such as `cpu=30s,heap`. A bad value warns and never throws. */
export function profileAsEnvironmentAsks(): void {
  const { LASTLINE_PROFILE: wishes, LASTLINE_PROFILE_DIR: directory } = process.env;
  if (!wishes || !process.getBuiltinModule('node:worker_threads').isMainThread) return;
  const state = processWide('profile-environment.v1', () => ({ isObeyed: false }));
  if (state.isObeyed) return;
  state.isObeyed = true;
  for (const wish of wishes.split(',').map((part) => part.trim())) {
    try {
      if (wish !== '') obey(wish, directory || '.');
    } catch (error) {
      rootOf(log).problems.report(`Ignoring ${JSON.stringify(wish)} in LASTLINE_PROFILE. ${messageOf(error)}`);
    }
  }
}
