import type { Entry } from '../../../record/entry.js';
import { LEVEL_NAMES } from '../../../record/levels.js';

const PLACEHOLDER = /\{(level|name)\}/g;
const LONGEST_NAME = 128;

/** What is wrong with a subject to publish to, as the rest of a sentence. */
export function subjectObjection(subject: string): string | undefined {
  const tokens = subject.replace(PLACEHOLDER, 'x').split('.');
  if (tokens.every((token) => /^[^\s\p{Cc}*>{}]+$/u.test(token)) && !/^(?:\$|\{name)/.test(subject)) return undefined;
  return 'must be words joined by dots, like logs.shop.{level}, with no spaces or wildcards and no $ or {name} first.';
}

/** A logger's name may come from data, so it is kept to one plain token. */
function asToken(name: string): string {
  return name.slice(0, LONGEST_NAME).replace(/[^\w-]/g, '_') || '_';
}

export function subjectRenderer(subject: string): (entry: Entry) => string {
  const byRank = LEVEL_NAMES.map((level) => subject.replaceAll('{level}', level));
  if (!subject.includes('{name}')) return ({ rank }) => byRank[rank];
  return ({ rank, name }) => byRank[rank].replaceAll('{name}', asToken(name));
}
