import { ALL_LEVELS, levelSchema, maskOf } from '../../record/levels.js';
import { about, duration, type Infer, integer, object, required } from '../../support/schema.js';
import { toMilliseconds } from '../../support/units.js';
import { HeldBack } from './held-back.js';
import type { Valve } from './valve.js';

/** Beyond this many different messages in one period, new ones pass uncounted. */
const MAX_KINDS = 10_000;
const COMPARED_CHARACTERS = 200;

export const throttleSchema = about(
  'Lets the same message through only so often, and reports how many were held back.',
  object({ limit: required(integer(1)), per: about('Default: 1s.', duration()), level: levelSchema }),
);

/** Lets `limit` records with the same level, name and message through in each period. */
export class Throttle {
  readonly levels: number;
  readonly heldBack = new HeldBack();
  private readonly limit: number;
  private readonly period: number;
  private readonly counts = new Map<string, number>();
  private periodStart = Number.NEGATIVE_INFINITY;

  constructor({ limit, per = 1000, level }: Infer<typeof throttleSchema>) {
    this.levels = level === undefined ? ALL_LEVELS : maskOf(level);
    this.limit = limit;
    this.period = toMilliseconds(per);
  }

  readonly valve: Valve = (steps, entry) => {
    const { rank, name, message = '', loggedAt } = entry;
    if (Math.abs(loggedAt - this.periodStart) >= this.period) {
      this.periodStart = loggedAt;
      this.counts.clear();
      this.heldBack.report();
    }
    const text = message.slice(0, COMPARED_CHARACTERS);
    const kind = `${rank}${name}\n${text}`;
    const count = this.counts.get(kind) ?? 0;
    if (count < this.limit) {
      if (count > 0 || this.counts.size < MAX_KINDS) this.counts.set(kind, count + 1);
      return true;
    }
    return !this.heldBack.take(
      kind,
      steps,
      entry,
      this.periodStart + this.period - loggedAt,
      () => `Throttled: ${text}`,
    );
  };
}
