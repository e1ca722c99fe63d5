import type { OutputConfig } from '../../../logger/config-schema.js';
import { type Diagnostics, quoted, type Word } from '../../diagnostics.js';
import { LOG4GO_LEVELS, type Log4goLevel } from '../levels.js';
import { chosen, folded } from '../spelling.js';

export type Fork = 'log4go' | 'log4go-jeanphorn';

/** An enabled filter, from either syntax. */
export interface Filter {
  readonly at: number;
  /** Its tag or category. */
  readonly name: string;
  readonly level: Log4goLevel;
  readonly output: OutputConfig;
}

export function levelOf(word: Word, diagnostics: Diagnostics): Log4goLevel | undefined {
  return folded(word.text) === 'warn' ? 'WARNING' : chosen(word, LOG4GO_LEVELS, 'level', diagnostics);
}

/** Spaces and line ends go, but tabs stay. */
export function trimmed({ text, at }: Word): Word {
  const isKept = (index: number): boolean => !' \r\n'.includes(text[index]);
  let [start, end] = [0, text.length];
  while (start < end && !isKept(start)) start++;
  while (end > start && !isKept(end - 1)) end--;
  return { text: text.slice(start, end), at };
}

/** A number with K, M or G, which are powers of `base`. Undefined is no limit. */
export function limitOf(word: Word | undefined, base: 1000 | 1024, diagnostics: Diagnostics): number | undefined {
  if (word === undefined || word.text === '') return undefined;
  const [, digits, suffix] = /^([+-]?\d+)([kmg]?)$/i.exec(word.text) ?? [];
  if (digits === undefined) {
    const advice = 'Write a whole number, with K, M or G if any, as in 10M.';
    return diagnostics.warn(word.at, `${quoted(word.text)} means no limit. ${advice}`);
  }
  const limit = Number(digits) * base ** ['', 'k', 'm', 'g'].indexOf(suffix.toLowerCase());
  return limit > 0 ? Math.min(limit, Number.MAX_SAFE_INTEGER) : undefined;
}
