import { LEVEL_NAMES, type LevelName, rankOf, SPELLINGS } from '../../record/levels.js';
import { about, type Infer, leaf, object, type Schema } from '../../support/schema.js';
import { HeldBack } from './held-back.js';
import type { Valve } from './valve.js';

const REPORT_EVERY_MS = 10_000;

const share = leaf<number>('a number from 0 to 1', (value) => typeof value === 'number' && value >= 0 && value <= 1, {
  type: 'number',
  minimum: 0,
  maximum: 1,
});

export const sampleSchema = about(
  'The share of records to keep at each level. The number held back is reported.',
  object(Object.fromEntries(SPELLINGS.map((level) => [level, share])) as Record<LevelName, Schema<number>>),
);

/** Keeps records by chance: taking every nth would keep the same line of every request. */
export class Sampler {
  readonly levels: number;
  readonly heldBack = new HeldBack();
  private readonly shares = LEVEL_NAMES.map(() => 1);

  constructor(shares: Infer<typeof sampleSchema>) {
    for (const level of SPELLINGS) this.shares[rankOf(level)] *= shares[level] ?? 1;
    this.levels = this.shares.reduce((mask, kept, rank) => (kept < 1 ? mask | (1 << rank) : mask), 0);
  }

  readonly valve: Valve = (steps, entry) => {
    if (Math.random() < this.shares[entry.rank]) return true;
    // Each name and level has steps of its own.
    return !this.heldBack.take(steps, steps, entry, REPORT_EVERY_MS, () => 'Sampled');
  };
}
