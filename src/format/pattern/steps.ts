import type { Source } from '../../record/record.js';
import { Constant } from '../../support/line.js';
import { workingDirectory } from '../../support/working-directory.js';
import { fieldAt } from '../field-path.js';
import { BlockWriter } from '../pretty/block-writer.js';
import { snapshotOf } from '../snapshot.js';
import { type Escape, escapeControls, escapedWithin, limitFor, writeText } from '../text/escapes.js';
import type { PairWriter } from '../text/pair-writer.js';
import { type Padding, type Part, pad, type Step } from './parts.js';

type PartOf<Kind> = Extract<Part, { kind: Kind }>;

const MAX_NAMES = 1000;
const MAX_REMEMBERED_LENGTH = 256;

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
export function fieldsStep(writer: PairWriter, lead: string, enclose: Escape | undefined): Step {
  const isAsWritten = lead === ' ' && enclose === undefined;
  return (line, entry) => {
    const before = line.length;
    writer.begin(entry.rules);
    writer.fields(line, entry, 0);
    if (isAsWritten || line.length === before) return;
    const pairs = lead + line.toString(before + 1);
    line.rewind(before);
    line.text(enclose ? escapedWithin(pairs, enclose, limitFor(entry.rules.size) - before) : pairs);
  };
}

export function messageStep(escaper: Escape): Step {
  return (line, { message = '', rules }) => writeText(line, message, escaper, rules.size);
}

export function messageWithFieldsStep(escaper: Escape, writer: PairWriter, enclose: Escape | undefined): Step {
  const fieldsAlone = fieldsStep(writer, '', enclose);
  const fieldsAfter = fieldsStep(writer, ' ', enclose);
  return (line, entry) => {
    if (!entry.message) return fieldsAlone(line, entry);
    writeText(line, entry.message, escaper, entry.rules.size);
    fieldsAfter(line, entry);
  };
}

export function fieldStep({ path, fallback }: PartOf<'field'>, escaper: Escape): Step {
  return (line, entry) => {
    const value = fieldAt(snapshotOf(entry).fields, path);
    if (value === undefined) line.text(fallback);
    else if (typeof value === 'string') writeText(line, value, escaper, entry.rules.size);
    else writeText(line, escapeControls(JSON.stringify(value)), escaper, entry.rules.size);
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
