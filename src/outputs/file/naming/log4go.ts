import { existsSync, renameSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { namesIn } from '../disk.js';
import type { FilePlan } from '../file-plan.js';
import type { Lock } from '../lock.js';
import { parsePath } from '../path-template.js';
import { wallTime } from '../period.js';
import { inTurn, moveOrAppend } from './go-files.js';
import type { Ending, Naming, OldFile } from './naming.js';

const BACKUPS = 999;

const dayOf = (time: number): string => new Date(wallTime(time)).toISOString().slice(0, 10);

/** `app.log.1` is the newest, and the others move up. Each fork has its own names for the end of a day. */
export class Log4goNaming implements Naming {
  readonly isDated = false;
  private readonly plan: FilePlan;
  private readonly path: string;

  constructor(plan: FilePlan) {
    this.plan = plan;
    this.path = parsePath(plan.path).join('');
  }

  livePath(): string {
    return this.path;
  }

  retire(ending: Ending): void {
    const { plan, path } = this;
    const { now, periodTime, lastRecordAt } = ending;
    const isDaily = plan.rotate.every !== undefined;
    if (plan.compat?.rename === false) return;
    if (isDaily && plan.compat?.dialect === 'log4go-jeanphorn') {
      const day = dayOf(lastRecordAt);
      if (day !== dayOf(now)) inTurn(plan, ending, () => moveOrAppend(path, `${path}.${day}`));
    } else if (isDaily && dayOf(periodTime) !== dayOf(now)) {
      inTurn(plan, ending, () => renameSync(path, this.freeNameFor(dayOf(periodTime))));
    } else {
      inTurn(plan, ending, (lock) => this.shift(lock));
    }
  }

  /** log4go has no retention beyond the end of its numbers. */
  files(): OldFile[] {
    return [];
  }

  private freeNameFor(day: string): string {
    for (let number = 1; ; number++) {
      const name = `${this.path}.${day}.${String(number).padStart(3, '0')}`;
      if (!existsSync(name)) return name;
    }
  }

  private shift(lock: Lock): void {
    const { path } = this;
    const names = new Set(namesIn(dirname(path)));
    for (let number = BACKUPS - 1; number >= 0; number--) {
      const from = number === 0 ? path : `${path}.${number}`;
      if (!names.has(basename(from))) continue;
      // After a long pause the files may have moved on, and a rename would replace one.
      if (!lock.isHeld) return;
      renameSync(from, `${path}.${number + 1}`);
    }
  }
}
