import { basename, dirname, join } from 'node:path';
import { goLayout } from '../../../format/time/go-layout.js';
import { formatTime, type Layout } from '../../../format/time/layout.js';
import { readTime } from '../../../format/time/read-time.js';
import { namesIn, statOf } from '../disk.js';
import type { FilePlan } from '../file-plan.js';
import { parsePath } from '../path-template.js';
import { inTurn, moveOrAppend } from './go-files.js';
import type { Ending, Naming, OldFile } from './naming.js';

/** `app.log.7` or `7.app.log`, where the highest number is the newest; or the same with a date. */
export class SeelogNaming implements Naming {
  readonly isDated: boolean;
  private readonly plan: FilePlan;
  private readonly path: string;
  private readonly layout: Layout | undefined;

  constructor(plan: FilePlan) {
    const datePattern = plan.compat?.datePattern;
    this.plan = plan;
    this.path = parsePath(plan.path).join('');
    this.layout = datePattern === undefined ? undefined : goLayout(datePattern);
    this.isDated = this.layout !== undefined;
  }

  livePath(time: number): string {
    return this.isDated && this.plan.compat?.fullName ? this.tagged(this.tagOf(time)) : this.path;
  }

  tagOf(time: number): string {
    return this.layout === undefined ? '' : formatTime(this.layout, time);
  }

  retire(ending: Ending): void {
    if (ending.path !== this.path) return;
    inTurn(this.plan, ending, () => {
      const tag = this.isDated ? this.tagOf(ending.periodTime) : Math.max(this.history().at(-1)?.order ?? 0, 0) + 1;
      moveOrAppend(this.path, this.tagged(String(tag)));
    });
  }

  files(): OldFile[] {
    return this.history().flatMap(({ path }) => {
      const stats = statOf(path);
      return stats?.isFile() ? [{ path, plainPath: path, size: stats.size, modifiedAt: stats.mtimeMs }] : [];
    });
  }

  private tagged(tag: string): string {
    return this.plan.compat?.prefix ? join(dirname(this.path), `${tag}.${basename(this.path)}`) : `${this.path}.${tag}`;
  }

  private orderOf(tag: string): number | undefined {
    if (this.layout !== undefined) return readTime(this.layout, tag);
    return /^[+-]?\d{1,15}$/.test(tag) ? Number(tag) : undefined;
  }

  private history(): { path: string; order: number }[] {
    const length = basename(this.path).length + 1;
    const history = namesIn(dirname(this.path)).flatMap((name) => {
      const tag = this.plan.compat?.prefix ? name.slice(0, -length) : name.slice(length);
      const path = join(dirname(this.path), name);
      const order = this.tagged(tag) === path ? this.orderOf(tag) : undefined;
      return order === undefined ? [] : [{ path, order }];
    });
    return history.sort((one, other) => one.order - other.order);
  }
}
