import { entryOf, fieldsJson, messageText } from '../../format/snapshot.js';
import { type Context, currentContext } from '../../record/context.js';
import type { ValueRules } from '../../record/entry.js';
import { LEVEL_NAMES, levelSchema, maskOf } from '../../record/levels.js';
import { about, type Infer, integer, object, size } from '../../support/schema.js';
import { toBytes } from '../../support/units.js';
import { deliver, type Step } from '../deliver.js';
import type { Valve } from './valve.js';

/** About what a record takes in memory beside its text. */
const RECORD_OVERHEAD = 256;

export const flightRecorderSchema = about(
  'Keeps the latest records below the level in memory, and writes them only if an error follows in the same context.',
  object({
    level: about('The levels to keep. Default: debug.', levelSchema),
    keep: about('Records for each context. Default: 100.', integer(1, 100_000)),
    buffer: about('Bytes for all contexts together. Default: 16MB.', size(1024)),
  }),
);

interface Recorded {
  readonly order: number;
  readonly steps: readonly Step[];
  readonly showsSource: boolean;
  /** Text of its own: a message that was sliced from a request's body would keep all of that alive. */
  readonly json: string;
  readonly weight: number;
}

/** The records of one context. It does not point at the context, which may hold a whole request. */
interface Tape {
  readonly outer: Tape | undefined;
  readonly records: Recorded[];
  hasInner: boolean;
}

function liesWithin(tape: Tape | undefined, outer: Tape): boolean {
  return tape !== undefined && (tape === outer || liesWithin(tape.outer, outer));
}

export class FlightRecorder {
  readonly levels: number;
  private readonly keep: number;
  private readonly capacity: number;
  private readonly replayRules: ValueRules;
  private readonly tapes = new WeakMap<Context, Tape>();
  private readonly outsideContexts: Tape = { outer: undefined, records: [], hasInner: false };
  /** The tapes that hold records, the longest unused first. */
  private readonly loaded = new Set<Tape>();
  private weight = 0;
  private count = 0;

  constructor({ level = 'debug', keep = 100, buffer = '16MB' }: Infer<typeof flightRecorderSchema>, rules: ValueRules) {
    this.levels = maskOf(level);
    this.keep = keep;
    this.capacity = toBytes(buffer);
    this.replayRules = { ...rules, redaction: undefined };
  }

  /** For a record below the level. */
  readonly record: Valve = (steps, entry) => {
    const { rank, time, name, source, showsSource } = entry;
    const message = entry.message === undefined ? undefined : messageText(entry);
    const head = JSON.stringify({ level: LEVEL_NAMES[rank], message, time, name, source });
    const json = `[${head},${fieldsJson(entry)}]`;
    const weight = json.length * 2 + RECORD_OVERHEAD;
    const tape = this.tapeOf(currentContext());
    this.take(tape, tape.records.length + 1 - this.keep);
    tape.records.push({ order: this.count++, steps, showsSource, json, weight });
    this.weight += weight;
    this.loaded.delete(tape);
    this.loaded.add(tape);
    if (this.weight > this.capacity) this.shrink();
    return false;
  };

  /** For an error: first writes what its context, those around it and those inside it have recorded. */
  readonly replay: Valve = () => {
    const own = this.tapeOf(currentContext());
    const related = own.hasInner ? [...this.loaded].filter((tape) => liesWithin(tape.outer, own)) : [];
    for (let tape: Tape | undefined = own; tape !== undefined; tape = tape.outer) related.push(tape);
    const recorded = related.flatMap((tape) => this.take(tape, tape.records.length));
    for (const { steps, showsSource, json } of recorded.sort((a, b) => a.order - b.order).slice(-this.keep)) {
      const [head, fields] = JSON.parse(json);
      const entry = entryOf({ ...head, fields }, Date.now(), this.replayRules);
      entry.showsSource = showsSource;
      deliver(steps, entry);
    }
    return true;
  };

  private tapeOf(context: Context | undefined): Tape {
    if (context === undefined) return this.outsideContexts;
    let tape = this.tapes.get(context);
    if (tape === undefined) {
      tape = { outer: context.parent && this.tapeOf(context.parent), records: [], hasInner: false };
      if (tape.outer !== undefined) tape.outer.hasInner = true;
      this.tapes.set(context, tape);
    }
    return tape;
  }

  /** Removes a tape's oldest records. */
  private take(tape: Tape, count: number): Recorded[] {
    const taken = tape.records.splice(0, Math.max(count, 0));
    for (const { weight } of taken) this.weight -= weight;
    if (tape.records.length === 0) this.loaded.delete(tape);
    return taken;
  }

  /** Frees an eighth at a time: finding the start of a Set gets slow when it is done after every deletion. */
  private shrink(): void {
    const target = this.capacity * (7 / 8);
    for (const tape of this.loaded) {
      while (this.weight > target && tape.records.length > 0) this.take(tape, 1);
      if (this.weight <= target) return;
    }
  }
}
