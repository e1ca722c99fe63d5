import { log } from '../../logger/root-logger.js';
import { messageOf } from '../../support/problem.js';
import { processWide } from '../../support/process-wide.js';
import { assertValid, oneOf } from '../../support/schema.js';
import { after } from '../../support/timers.js';
import { toMilliseconds } from '../../support/units.js';
import { rootOf, timeout } from '../options.js';
import { ProfileFiles, type ProfileOptions, profileOnSignal } from './profile-files.js';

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
