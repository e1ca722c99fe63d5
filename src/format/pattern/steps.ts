import type { Entry } from '../../record/entry.js';
import { LEVEL_NAMES } from '../../record/levels.js';
import type { Source } from '../../record/record.js';
import { Constant, type Line } from '../../support/line.js';
import { fieldAt } from '../field-path.js';
import { BlockWriter } from '../pretty/block-writer.js';
import { snapshotOf } from '../snapshot.js';
import { type Escape, escapeControls, writeText } from '../text/escapes.js';
import { padded } from '../text/padding.js';
import type { PairWriter } from '../text/pair-writer.js';
import { Moment, microsecondsOf } from '../time/calendar.js';
import { type FractionToken, fractionText } from '../time/layout.js';
import { workingDirectory } from '../working-directory.js';
import type { Padding, Part } from './parts.js';

/** Appends one piece of a record. */
export type Step = (line: Line, entry: Entry) => void;

type PartOf<Kind> = Extract<Part, { kind: Kind }>;
/** What is the same for every record of one level in one second. */
export type SteadyPart = PartOf<'text' | 'level' | 'color' | 'clock'>;

const EMPTY = Constant.of('');
const MAX_NAMES = 1000;
const MAX_REMEMBERED_LENGTH = 256;

export function pad(text: string, padding: Padding | undefined): string {
  return padding === undefined ? text : padded(text, padding.width, padding.filler);
}

/** A run of steady parts, encoded once a second for each level. */
export class SteadyText {
  private readonly parts: readonly SteadyPart[];
  private readonly hasClock: boolean;
  private readonly texts = LEVEL_NAMES.map(() => EMPTY);
  /** The start of the second that each text is for. */
  private readonly starts = LEVEL_NAMES.map(() => Number.NaN);

  constructor(parts: readonly SteadyPart[]) {
    this.parts = parts;
    this.hasClock = parts.some(({ kind }) => kind === 'clock');
    if (!this.hasClock) for (const rank of LEVEL_NAMES.keys()) this.renew(rank, 0);
  }

  write(line: Line, { rank, time }: Entry): void {
    if (this.hasClock) {
      const start = this.starts[rank];
      if (!(time >= start && time < start + 1000)) this.renew(rank, time);
    }
    line.constant(this.texts[rank]);
  }

  private renew(rank: number, time: number): void {
    let moment: Moment | undefined;
    let text = '';
    for (const part of this.parts) {
      if (part.kind === 'clock') {
        if (moment?.isUtc !== part.isUtc) moment = new Moment(time, part.isUtc);
        text += part.render(moment);
      } else {
        text += pad(part.kind === 'text' ? part.text : part.labels[rank], part.padding);
      }
    }
    this.texts[rank] = Constant.of(text);
    this.starts[rank] = Math.floor(time / 1000) * 1000;
  }
}

export function fractionStep(token: FractionToken): Step {
  const { digits } = token;
  if (token.optionalAfter !== undefined) return (line, { time }) => line.text(fractionText(token, time));
  const divisor = 10 ** (9 - digits);
  return (line, { time }) => line.digits((microsecondsOf(time) * 1000) / divisor, digits);
}

export function nanosecondsStep(): Step {
  let start = Number.NaN;
  let seconds = EMPTY;
  return (line, { time }) => {
    if (!(time >= start && time < start + 1000)) {
      if (time < 1000) return line.text(String(BigInt(Math.round(time * 1000)) * 1000n));
      start = Math.floor(time / 1000) * 1000;
      seconds = Constant.of(String(start / 1000));
    }
    line.constant(seconds);
    line.digits(microsecondsOf(time) * 1000, 9);
  };
}

/** Pads what a step has written. */
export function paddedStep(step: Step, padding: Padding | undefined): Step {
  if (padding === undefined) return step;
  return (line, entry) => {
    const before = line.length;
    step(line, entry);
    if (line.length - before >= Math.abs(padding.width) * 4) return;
    const text = line.toString(before);
    line.rewind(before);
    line.text(pad(text, padding));
  };
}

export function nameStep({ fallback, padding }: PartOf<'name'>, escaper: Escape): Step {
  const write = paddedStep((line, { name, rules }) => writeText(line, name || fallback, escaper, rules.size), padding);
  const known = new Map<string, Constant>();
  return (line, entry) => {
    const { name } = entry;
    if (name.length > MAX_REMEMBERED_LENGTH) return write(line, entry);
    let bytes = known.get(name);
    if (bytes === undefined) {
      if (known.size >= MAX_NAMES) known.clear();
      bytes = Constant.of(pad(escaper(name || fallback), padding));
      known.set(name, bytes);
    }
    line.constant(bytes);
  };
}

export function sourceStep({ render, fallback, padding }: PartOf<'source'>, escaper: Escape): Step {
  const directory = workingDirectory();
  const unknown = Constant.of(pad(fallback, padding));
  const known = new WeakMap<Source, Constant>();
  return (line, { source, rules }) => {
    const bytes = source === undefined ? unknown : known.get(source);
    if (bytes !== undefined) return line.constant(bytes);
    const text = pad(render(source as Source, directory), padding);
    // A call site is frozen, and is the same object each time. What was given to `emit` is neither.
    if (Object.isFrozen(source)) known.set(source as Source, Constant.of(escaper(text)));
    writeText(line, text, escaper, rules.size);
  };
}

/** Writes the fields with `lead` in place of the space before the first. */
export function fieldsStep(writer: PairWriter, lead: string): Step {
  return (line, entry) => {
    const before = line.length;
    writer.begin(entry.rules);
    writer.fields(line, entry, 0);
    if (lead === ' ' || line.length === before) return;
    const pairs = line.toString(before + 1);
    line.rewind(before);
    line.text(lead + pairs);
  };
}

export function messageStep(escaper: Escape): Step {
  return (line, { message = '', rules }) => writeText(line, message, escaper, rules.size);
}

export function messageWithFieldsStep(escaper: Escape, writer: PairWriter): Step {
  const fieldsAlone = fieldsStep(writer, '');
  return (line, entry) => {
    const { message, rules } = entry;
    if (!message) return fieldsAlone(line, entry);
    writeText(line, message, escaper, rules.size);
    writer.begin(rules);
    writer.fields(line, entry, 0);
  };
}

/** Escapes what a step has written, for a message and its fields that stand inside JSON or XML. */
export function enclosedStep(step: Step, escaper: Escape): Step {
  return (line, entry) => {
    const before = line.length;
    step(line, entry);
    const text = line.toString(before);
    line.rewind(before);
    writeText(line, text, escaper, entry.rules.size);
  };
}

export function fieldStep({ path, fallback }: PartOf<'field'>, escaper: Escape): Step {
  return (line, entry) => {
    const value = fieldAt(snapshotOf(entry).fields, path);
    if (value === undefined) line.text(fallback);
    else if (typeof value === 'string') writeText(line, value, escaper, entry.rules.size);
    else writeText(line, JSON.stringify(value), escapeControls, entry.rules.size);
  };
}

export function stackStep(color: boolean): Step {
  const writer = new BlockWriter(color);
  return (line, entry) => {
    const { err } = snapshotOf(entry).fields;
    if (err === undefined) return;
    writer.begin(entry.rules);
    writer.block(line, 'err', err, 1);
  };
}

export function verbStep({ render }: PartOf<'verb'>, escaper: Escape): Step {
  return (line, entry) => writeText(line, String(render(snapshotOf(entry))), escaper, entry.rules.size);
}
