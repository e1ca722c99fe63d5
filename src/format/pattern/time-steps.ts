import type { Entry } from '../../record/entry.js';
import { LEVEL_NAMES } from '../../record/levels.js';
import { Constant, type Line } from '../../support/line.js';
import { Moment, microsecondsOf } from '../time/calendar.js';
import { type FractionToken, fractionText } from '../time/layout.js';
import { type Part, pad, type Step } from './parts.js';

/** What is the same for every record of one level in one second. */
export type SteadyPart = Extract<Part, { kind: 'text' | 'level' | 'color' | 'clock' }>;

const EMPTY = Constant.of('');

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

/** From 000 to 999, each with a fourth byte to spare. */
const TRIPLES = Int32Array.from({ length: 1000 }, (_, value) =>
  Buffer.from(String(value).padStart(3, '0').padEnd(4)).readInt32LE(),
);

/** Writes all nine digits of the second's fraction, and keeps the first few. */
export function writeFraction(line: Line, time: number, digits: number): void {
  const microseconds = microsecondsOf(time);
  const milliseconds = (microseconds / 1000) | 0;
  line.reserve(9);
  const { view, end } = line;
  view.setInt32(end, TRIPLES[milliseconds], true);
  view.setInt32(end + 3, TRIPLES[microseconds - milliseconds * 1000], true);
  view.setInt32(end + 6, TRIPLES[0], true);
  line.end = end + digits;
}

export function fractionStep(token: FractionToken): Step {
  const { digits } = token;
  if (token.optionalAfter !== undefined) return (line, { time }) => line.text(fractionText(token, time));
  return (line, { time }) => writeFraction(line, time, digits);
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
    writeFraction(line, time, 9);
  };
}
