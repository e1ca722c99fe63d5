import { fieldAt } from '../../format/field-path.js';
import { INFO, LEVEL_NAMES, rankOf } from '../../record/levels.js';
import { messageOf } from '../../support/problem.js';
import { didYouMean } from '../../support/suggest.js';
import { levelNamed } from '../parse/levels.js';
import type { ParsedRecord } from '../parse/parsed.js';
import { UsageError } from '../usage.js';
import { timeArgument } from './time-argument.js';

export type RecordTest = (record: ParsedRecord) => boolean;

const TEST = /^([^\s=!<>~]+)\s*(?:(==|!=|>=|<=|!~|[=<>~])\s*(.*))?$/s;
const NUMBER = /^-?\d+(?:\.\d+)?(?:e[+-]?\d+)?$/i;
const WHOLE_NUMBER = /^-?\d+$/;

/** Whether each operator holds, given how the field compares with the value: below 0, 0, above 0, or NaN. */
const OPERATORS: Record<string, (order: number) => boolean> = {
  '=': (order) => order === 0,
  '==': (order) => order === 0,
  '!=': (order) => order !== 0,
  '>': (order) => order > 0,
  '>=': (order) => order >= 0,
  '<': (order) => order < 0,
  '<=': (order) => order <= 0,
};

/** A record that states no level counts as info. */
export function rankIn({ level }: ParsedRecord): number {
  return level === undefined ? INFO : rankOf(level);
}

export function levelArgument(option: string, text: string): number {
  const level = levelNamed(text);
  if (level !== undefined) return rankOf(level);
  throw new UsageError(
    `${option}: "${text}" is not a level.${didYouMean(text, LEVEL_NAMES)} Levels: ${LEVEL_NAMES.join(', ')}.`,
  );
}

/** Case counts only if the expression has a capital letter. */
export function regExpArgument(option: string, text: string): RegExp {
  try {
    return new RegExp(text, /\p{Lu}/u.test(text.replace(/\\./g, '')) ? '' : 'i');
  } catch (error) {
    throw new UsageError(`${option}: ${messageOf(error)}. Put a backslash before a character that is meant as it is.`);
  }
}

function valueAt(record: ParsedRecord, path: string): unknown {
  if (path === 'level') return record.level;
  if (path === 'time') return record.time;
  const value = fieldAt(record.fields, path);
  if (value !== undefined) return value;
  if (path === 'msg' || path === 'message') return record.message;
  if (path === 'logger' || path === 'name') return record.name;
  return path.startsWith('source') ? fieldAt({ source: record.source }, path) : undefined;
}

/** A list passes if one of its items does. An object has no text to compare. */
function textsOf(value: unknown): string[] {
  const items = Array.isArray(value) ? value : [value];
  return items.filter((item) => item === null || (item !== undefined && typeof item !== 'object')).map(String);
}

function orderOf(text: string, wanted: string, isNumeric: boolean): number {
  if (!isNumeric) return text === wanted ? 0 : text < wanted ? -1 : 1;
  // Long ids differ in digits that a double does not hold.
  if (wanted.length > 15 && WHOLE_NUMBER.test(wanted) && WHOLE_NUMBER.test(text)) {
    return Number(BigInt(text) - BigInt(wanted));
  }
  return NUMBER.test(text) ? Number(text) - Number(wanted) : Number.NaN;
}

/** Reads `status>=500`, `user.name=ada`, `url~^/api` or `err`. A record without the field passes no test. */
export function whereTest(test: string, isUtc: boolean): RecordTest {
  const [, path, operator, typed = ''] = TEST.exec(test.trim()) ?? [];
  const quoted = /^(["'])((?:(?!\1).)*)\1$/s.exec(typed)?.[2];
  const wanted = quoted ?? typed;
  const isMatch = operator?.endsWith('~');
  if (path === undefined || (operator && quoted === undefined && !isMatch && /^$|^[=<>~]/.test(typed))) {
    throw new UsageError(`--where: "${test}" is not a test. Write a field, one of = != > >= < <= ~ !~, and a value.`);
  }
  if (quoted === undefined && !isMatch && /&&|\|\||\s(?:and|or)\s+\S+\s*[=<>~!]/i.test(typed)) {
    throw new UsageError(`--where: "${test}" holds several tests. Repeat --where for "and"; use ~ with a|b for "or".`);
  }
  if (operator === undefined) return (record) => valueAt(record, path) !== undefined;

  const holds = OPERATORS[operator];
  if (!isMatch && path === 'level') {
    const rank = levelArgument('--where', wanted);
    return (record) => holds(rankIn(record) - rank);
  }
  if (!isMatch && path === 'time') {
    const instant = timeArgument('--where', wanted, isUtc);
    return ({ time }) => time !== undefined && holds(time - instant);
  }
  const pattern = isMatch ? regExpArgument('--where', wanted) : undefined;
  const isNumeric = quoted === undefined && NUMBER.test(wanted);
  const passes = (text: string): boolean =>
    pattern === undefined ? holds(orderOf(text, wanted, isNumeric)) : pattern.test(text) === (operator === '~');
  return (record) => {
    const value = valueAt(record, path);
    if (value === undefined) return false;
    return operator.startsWith('!') ? textsOf(value).every(passes) : textsOf(value).some(passes);
  };
}
