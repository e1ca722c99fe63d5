import { ERROR, LEVEL_NAMES } from '../../../record/levels.js';
import { isObject } from '../../../support/schema.js';
import type { ParsedRecord } from '../../parse/parsed.js';
import type { Item } from '../item.js';
import { rankIn } from '../where.js';
import { Histogram } from './histogram.js';
import { Tally } from './tally.js';

/** The first frame in the application's own code, or else the first of all. */
function placeIn(stack: unknown): string | undefined {
  if (typeof stack !== 'string') return undefined;
  const frames = stack.split('\n').filter((line) => /^\s+at /.test(line));
  return (frames.find((frame) => !/node_modules|[( ]node:/.test(frame)) ?? frames[0])?.trim();
}

/** What `--summary` knows of the lines so far. */
export class Summary {
  /** By rank. */
  readonly counts = LEVEL_NAMES.map(() => 0);
  readonly histogram: Histogram;
  readonly messages = new Tally();
  readonly errors = new Tally();
  plainLines = 0;
  untimed = 0;
  earliest = Number.POSITIVE_INFINITY;
  latest = Number.NEGATIVE_INFINITY;

  constructor(isUtc: boolean) {
    this.histogram = new Histogram(isUtc);
  }

  add(items: readonly Item[]): void {
    for (const { record, text } of items) {
      if (record !== undefined) this.addRecord(record);
      else if (text.trim() !== '') this.plainLines++;
    }
  }

  private addRecord(record: ParsedRecord): void {
    const { time, message, fields } = record;
    const rank = rankIn(record);
    this.counts[rank]++;
    if (time === undefined) {
      this.untimed++;
    } else {
      this.histogram.add(time, rank);
      this.earliest = Math.min(this.earliest, time);
      this.latest = Math.max(this.latest, time);
    }
    if (message) this.messages.add(message, rank);

    const error = fields.err ?? fields.error;
    if (isObject(error) && typeof error.message === 'string') {
      const kind = [error.type, error.name].find((name) => typeof name === 'string') ?? 'Error';
      this.errors.add(`${kind}: ${error.message}`, ERROR, () => placeIn(error.stack));
    } else if (typeof error === 'string' && error !== '') {
      this.errors.add(error, ERROR);
    } else if (rank >= ERROR && message) {
      this.errors.add(message, ERROR, () => placeIn(fields.stack));
    }
  }
}
