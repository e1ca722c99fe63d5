import { patternRenderer } from '../../format/pattern/pattern.js';
import type { FilePlan } from './file-plan.js';

const NOTHING = Buffer.alloc(0);

const withoutDigits = (bytes: Buffer): string => bytes.toString('latin1').replace(/\d+/g, '0');

/** The text at the start or the end of every file. */
export class Frame {
  private readonly render: ((record: { time: number }) => string) | undefined;

  constructor(pattern: string | undefined, { compat }: FilePlan) {
    this.render = pattern === undefined ? undefined : patternRenderer({ pattern, syntax: compat?.dialect });
  }

  get isUsed(): boolean {
    return this.render !== undefined;
  }

  at(time: number): Buffer {
    return this.render === undefined ? NOTHING : Buffer.from(this.render({ time }));
  }

  /** The length of this text at the start of `bytes`, or 0. Its numbers may be those of another time or process. */
  lengthAtStart(bytes: Buffer, time: number): number {
    const text = this.at(time);
    const found = Buffer.from(linesOf(bytes).slice(0, linesOf(text).length).join(''), 'latin1');
    return withoutDigits(found) === withoutDigits(text) ? found.length : 0;
  }

  /** As `lengthAtStart`, for whole lines at the end. */
  lengthAtEnd(bytes: Buffer, time: number): number {
    const text = this.at(time);
    const found = Buffer.from(linesOf(bytes).slice(-linesOf(text).length).join(''), 'latin1');
    return withoutDigits(found) === withoutDigits(text) ? found.length : 0;
  }
}

function linesOf(bytes: Buffer): string[] {
  return bytes.toString('latin1').split(/(?<=\n)/);
}
