import { goesByOpenings } from '../file-plan.js';
import { type FileSpec, NAMED_AT } from '../file-state.js';
import { Log4goNaming } from './log4go.js';
import type { Naming, OldFile } from './naming.js';
import { SeelogNaming } from './seelog.js';
import { StampedNaming } from './stamped.js';

export function namingOf({ plan, state }: FileSpec): Naming {
  if (plan.compat?.dialect === 'seelog') return new SeelogNaming(plan);
  return goesByOpenings(plan) ? new Log4goNaming(plan) : new StampedNaming(plan, state);
}

/** Leaves out the file that this output writes to, and the one that any other would write to now. */
export function withoutLive(files: OldFile[], naming: Naming, { state }: FileSpec): OldFile[] {
  const live = [naming.livePath(state[NAMED_AT]), naming.livePath(Date.now())];
  return files.filter(({ path }) => !live.includes(path));
}
