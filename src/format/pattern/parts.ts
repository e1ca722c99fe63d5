import type { Entry } from '../../record/entry.js';
import type { LogRecord, Source } from '../../record/record.js';
import type { Line } from '../../support/line.js';
import { padded } from '../text/padding.js';
import type { ClockToken, FractionToken, Layout } from '../time/layout.js';

/** Least width in code points: filled on the left, or on the right if negative. */
export interface Padding {
  readonly width: number;
  readonly filler: string;
}

/** Takes the verb's parameter when the pattern is read, and returns what gives its text for each record. */
export type Verb = (parameter: string) => (record: LogRecord) => string;
export type Verbs = Readonly<Record<string, Verb>>;

/** What every syntax is read into. */
export type Part = { readonly padding?: Padding | undefined } & (
  | { readonly kind: 'text'; readonly text: string }
  /** Text for each rank. */
  | { readonly kind: 'level'; readonly labels: readonly string[] }
  /** A terminal's escape for each rank, left out where colour is not wanted. */
  | { readonly kind: 'color'; readonly labels: readonly string[] }
  | (ClockToken & { readonly isUtc: boolean })
  | FractionToken
  | { readonly kind: 'nanoseconds' }
  | { readonly kind: 'name'; readonly fallback: string }
  | { readonly kind: 'message'; readonly withFields: boolean }
  /** The fields that no other part claims. `lead` stands before them if there are any. */
  | { readonly kind: 'fields'; readonly lead: string }
  | { readonly kind: 'field'; readonly path: string; readonly fallback: string }
  | { readonly kind: 'stack' }
  | { readonly kind: 'source'; readonly render: SourceText; readonly fallback: string }
  | { readonly kind: 'verb'; readonly render: ReturnType<Verb>; readonly needsSource: boolean }
);

/** Appends one piece of a record. */
export type Step = (line: Line, entry: Entry) => void;

export type SourceText = (source: Source, directory: string) => string;

/** Something in a pattern that is allowed, but surely not meant. `position` counts UTF-16 units from 0. */
export interface PatternWarning {
  readonly position: number;
  readonly message: string;
}

export type Parser = (pattern: string, verbs: Verbs, warnings: PatternWarning[]) => Part[];

export class PatternError extends Error {
  /** Counts UTF-16 units from 0. */
  readonly position: number;

  constructor(message: string, position: number) {
    super(message);
    this.position = position;
  }
}

/** So that a pattern cannot ask for a gigabyte of spaces. */
export const MAX_WIDTH = 1024;

export const literal = (text: string): Part => ({ kind: 'text', text });
export const levelPart = (labels: string): Part => ({ kind: 'level', labels: labels.split(' ') });
export const sourcePart = (render: SourceText, fallback = ''): Part => ({ kind: 'source', render, fallback });

/** The Go libraries have no fields, so in their patterns these follow the message. */
export const GO_MESSAGE: Part = { kind: 'message', withFields: true };
export const GO_LEVEL: Part = levelPart('FNST FINE TRAC DEBG INFO WARN EROR CRIT');

export function pad(text: string, padding: Padding | undefined): string {
  return padding === undefined ? text : padded(text, padding.width, padding.filler);
}

export function timeParts(layout: Layout, isUtc = false): Part[] {
  return layout.map((token) => {
    if (typeof token === 'string') return literal(token);
    return token.kind === 'clock' ? { ...token, isUtc } : token;
  });
}

export function fullFile({ file }: Source): string {
  return file.replaceAll('\\', '/');
}

export function lastSegment(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

export const shortFile = (source: Source): string => lastSegment(fullFile(source));
export const functionName = (source: Source): string => source.function ?? '<anonymous>';

export function verbPart(verbs: Verbs, name: string, parameter: string, needsSource: boolean): Part {
  const render = verbs[name](parameter);
  if (typeof render !== 'function') throw new TypeError(`The verb "${name}" must return a function of the record.`);
  return { kind: 'verb', render, needsSource };
}
