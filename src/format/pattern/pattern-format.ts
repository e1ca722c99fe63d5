import type { Entry } from '../../record/entry.js';
import type { Line } from '../../support/line.js';
import type { Format } from '../format.js';
import type { Escape } from '../text/escapes.js';
import { PairWriter } from '../text/pair-writer.js';
import type { Part, Step } from './parts.js';
import {
  fieldStep,
  fieldsStep,
  messageStep,
  messageWithFieldsStep,
  nameStep,
  paddedStep,
  sourceStep,
  stackStep,
  verbStep,
} from './steps.js';
import { fractionStep, nanosecondsStep, type SteadyPart, SteadyText } from './time-steps.js';

interface PatternStyle {
  readonly color: boolean;
  readonly escapeMessage: Escape;
  /** For the name, the source, single fields and custom verbs. */
  readonly escapeOthers: Escape;
  /** For the fields, where the pattern puts them inside JSON or XML. */
  readonly enclose: Escape | undefined;
}

function isSteady(part: Part): part is SteadyPart {
  return part.kind === 'text' || part.kind === 'level' || part.kind === 'color' || part.kind === 'clock';
}

/** The fields that have a place of their own. */
function claimedFields(parts: readonly Part[]): Set<string> {
  return new Set(parts.flatMap((part) => (part.kind === 'field' ? [part.path] : part.kind === 'stack' ? ['err'] : [])));
}

function stepFor(part: Exclude<Part, SteadyPart>, style: PatternStyle, writer: PairWriter, isFirst: boolean): Step {
  const { escapeMessage, escapeOthers, enclose } = style;
  const finished = (step: Step): Step => paddedStep(step, part.padding);
  switch (part.kind) {
    case 'fraction':
      return fractionStep(part);
    case 'nanoseconds':
      return nanosecondsStep();
    case 'name':
      return nameStep(part, escapeOthers);
    case 'source':
      return sourceStep(part, escapeOthers);
    case 'message':
      return finished(
        part.withFields && isFirst ? messageWithFieldsStep(escapeMessage, writer, enclose) : messageStep(escapeMessage),
      );
    case 'fields':
      return finished(fieldsStep(writer, part.lead, enclose));
    case 'field':
      return finished(fieldStep(part, escapeOthers));
    case 'stack':
      return finished(stackStep(style.color));
    case 'verb':
      return verbStep(part, escapeOthers);
  }
}

/** A compiled pattern: steady text and steps by turns. */
export class PatternFormat implements Format {
  readonly needsSource: boolean;
  readonly needsMicroseconds: boolean;
  /** One before each step, and one after the last. */
  private readonly texts: SteadyText[] = [];
  private readonly steps: Step[] = [];

  constructor(parts: readonly Part[], style: PatternStyle) {
    this.needsSource = parts.some((part) => part.kind === 'source' || (part.kind === 'verb' && part.needsSource));
    this.needsMicroseconds = parts.some(
      (part) => part.kind === 'nanoseconds' || (part.kind === 'fraction' && part.digits > 3),
    );
    const writer = new PairWriter(claimedFields(parts));
    const firstMessage = parts.findIndex(({ kind }) => kind === 'message');
    let run: SteadyPart[] = [];
    for (const [index, part] of parts.entries()) {
      if (!isSteady(part)) {
        this.texts.push(new SteadyText(run));
        this.steps.push(stepFor(part, style, writer, index === firstMessage));
        run = [];
      } else if (part.kind !== 'color' || style.color) {
        run.push(part);
      }
    }
    this.texts.push(new SteadyText(run));
  }

  encode(line: Line, entry: Entry): void {
    const { texts, steps } = this;
    for (let index = 0; index < steps.length; index++) {
      texts[index].write(line, entry);
      steps[index](line, entry);
    }
    texts[steps.length].write(line, entry);
  }
}
