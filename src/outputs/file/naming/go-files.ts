import { constants, existsSync, fsyncSync, renameSync } from 'node:fs';
import { sleepSync } from '../../../support/timers.js';
import { chunksOf, randomTag, remove, withFile, writeAll } from '../disk.js';
import { companionOf, type FilePlan } from '../file-plan.js';
import { Lock } from '../lock.js';
import { GRACE_MS, seal } from '../seal.js';
import type { Ending } from './naming.js';

/** The Go libraries' names depend on the names already there, so one writer at a time may choose them. */
export function inTurn(plan: FilePlan, { isStillLive }: Ending, work: (lock: Lock) => void): void {
  const lock = new Lock(companionOf(plan, 'lock'));
  if (!lock.briefly(() => isStillLive() && work(lock))) throw new Error('another process holds its lock');
}

/** Renames a file or, if the name is taken, adds its content to the file there. */
export function moveOrAppend(from: string, to: string): void {
  if (!existsSync(to)) {
    renameSync(from, to);
    return;
  }
  const aside = `${to}.${randomTag()}`;
  renameSync(from, aside);
  sleepSync(GRACE_MS);
  withFile(aside, constants.O_RDWR | constants.O_APPEND, (source) =>
    withFile(to, 'a', (target) => {
      for (const chunk of chunksOf(source, 0, seal(source, 0))) writeAll(target, chunk);
      fsyncSync(target);
    }),
  );
  remove(aside);
}
