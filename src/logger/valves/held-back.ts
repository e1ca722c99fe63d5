import { atExit, isExiting } from '../../delivery/exit.js';
import { blankEntry, type Entry } from '../../record/entry.js';
import { after } from '../../support/timers.js';
import { deliver, type Step } from '../deliver.js';

interface Tally {
  count: number;
  readonly steps: readonly Step[];
  /** The record that will tell of it, but for its time and count. */
  readonly like: Pick<Entry, 'rank' | 'name' | 'message' | 'rules' | 'configFields'>;
}

/** Counts records that were held back, and says how many where they would have gone, in the field `heldBack`. */
export class HeldBack {
  private readonly tallies = new Map<unknown, Tally>();
  private cancels: (() => void)[] = [];

  /**
   * `describe` gives the message of the report, which comes within `reportIn` ms. Returns false once the process is
   * exiting, when no report could follow.
   */
  take(kind: unknown, steps: readonly Step[], entry: Entry, reportIn: number, describe: () => string): boolean {
    if (isExiting()) return false;
    const tally = this.tallies.get(kind);
    if (tally !== undefined) {
      tally.count++;
      return true;
    }
    if (this.tallies.size === 0) this.cancels = [after(reportIn, this.report), atExit(this.report)];
    const { rank, name, rules, configFields } = entry;
    this.tallies.set(kind, { count: 1, steps, like: { rank, name, message: describe(), rules, configFields } });
    return true;
  }

  readonly report = (): void => {
    const tallies = [...this.tallies.values()];
    this.tallies.clear();
    for (const cancel of this.cancels.splice(0)) cancel();
    for (const { count, steps, like } of tallies) {
      deliver(steps, Object.assign(blankEntry(like.rank, Date.now()), like, { callFields: { heldBack: count } }));
    }
  };
}
