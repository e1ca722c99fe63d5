import { functionPath } from '../../record/source-paths.js';
import type { Moment } from '../time/calendar.js';
import { goLayout } from '../time/go-layout.js';
import {
  GO_LEVEL,
  GO_MESSAGE,
  lastSegment,
  literal,
  type Parser,
  type Part,
  type PatternWarning,
  type SourceText,
  sourcePart,
  timeParts,
} from './parts.js';

type VerbTable = Record<string, Part | Part[]>;

/** A character of the pattern, or a token of a time layout that has been put in its place. */
interface Item {
  readonly value: string | Part;
  readonly position: number;
}

export const log4goSource: SourceText = (source, directory) => `${functionPath(source, directory)}:${source.line}`;

const VERBS: VerbTable = {
  T: timeParts(goLayout('15:04:05 MST')),
  t: timeParts(goLayout('15:04')),
  D: timeParts(goLayout('2006/01/02')),
  d: timeParts(goLayout('02/01/06')),
  L: GO_LEVEL,
  M: GO_MESSAGE,
  S: sourcePart(log4goSource),
  s: sourcePart((source, directory) => lastSegment(log4goSource(source, directory))),
};
const JEANPHORN_VERBS: VerbTable = { ...VERBS, C: { kind: 'name', fallback: 'DEFAULT' } };

/** How many `%D{layout}` jeanphorn's fork expands. */
const MAX_LAYOUTS = 2;

function charactersOf(text: string, start: number): Item[] {
  return [...text.matchAll(/./gsu)].map(({ 0: value, index }) => ({ value, position: start + index }));
}

/** The fork puts the time in first and looks for verbs afterwards, so a layout may hold verbs. */
function withLayouts(pattern: string): Item[] {
  const items: Item[][] = [];
  let end = 0;
  for (const { 0: all, 1: layout, index } of [...pattern.matchAll(/%D\{([^}\n]*)\}/g)].slice(0, MAX_LAYOUTS)) {
    items.push(charactersOf(pattern.slice(end, index), end));
    for (const part of timeParts(goLayout(layout.replaceAll('%D', '').replaceAll('{', '')))) {
      items.push(part.kind === 'text' ? charactersOf(part.text, index) : [{ value: part, position: index }]);
    }
    end = index + all.length;
  }
  return [...items.flat(), ...charactersOf(pattern.slice(end), end)];
}

function unknownVerb(verb: string, verbs: VerbTable): string {
  const other = [verb.toUpperCase(), verb.toLowerCase()].find((candidate) => candidate in verbs);
  let hint = other === undefined ? '' : ` Did you mean "%${other}"?`;
  if (/[-\d]/.test(verb)) hint = ' There are no widths.';
  if (verb === 'C') hint = ' Only log4go-jeanphorn has it.';
  return `"%${verb}" is not a verb, and prints nothing.${hint}`;
}

function parse(items: Item[], verbs: VerbTable, warnings: PatternWarning[]): Part[] {
  const parts: (Part | Part[])[] = [];
  for (const [index, { value, position }] of items.entries()) {
    const next = items[index + 1]?.value;
    if (value === '%') {
      if (next === undefined || next === '%') warnings.push({ position, message: 'log4go cannot print a "%".' });
    } else if (items[index - 1]?.value !== '%') {
      parts.push(typeof value === 'string' ? literal(value) : value);
    } else if (typeof value !== 'string') {
      // The first character of the time is taken for a verb.
      parts.push(
        value.kind === 'clock' ? { ...value, render: (moment: Moment) => value.render(moment).slice(1) } : value,
      );
    } else if (value in verbs) {
      parts.push(verbs[value]);
      if (value !== 'D' || next !== '{') continue;
      const message = '"%D{" prints its braces: only log4go-jeanphorn reads a layout there, twice at most.';
      warnings.push({ position: position - 1, message });
    } else {
      warnings.push({ position: position - 1, message: unknownVerb(value, verbs) });
    }
  }
  return [...parts.flat(), literal('\n')];
}

/** `[%D %T] [%L] (%S) %M` */
export const parseLog4go: Parser = (pattern, _verbs, warnings) =>
  pattern === '' ? [] : parse(charactersOf(pattern, 0), VERBS, warnings);

/** The same, with `%C` and `%D{layout}`. */
export const parseJeanphorn: Parser = (pattern, _verbs, warnings) =>
  pattern === '' ? [] : parse(withLayouts(pattern), JEANPHORN_VERBS, warnings);
