import { UsageError } from '../usage.js';
import type { Item } from './item.js';
import type { ViewOptions } from './options.js';
import { timeArgument } from './time-argument.js';
import { levelArgument, type RecordTest, rankIn, regExpArgument, whereTest } from './where.js';

/** `wasShown` is the verdict on the line before, in the same file. */
export type Filter = (item: Item, wasShown: boolean | undefined) => boolean;

function nameTest(names: readonly string[]): RecordTest {
  const choices = names.map((name) => name.replace(/[^\w*]/g, '\\$&').replace(/\*+/g, '.*'));
  const pattern = new RegExp(`^(?:${choices.join('|')})(?:\\.|$)`, 's');
  return ({ name }) => name !== undefined && pattern.test(name);
}

export function filterFor({ level, name, since, until, where = [], grep, utc = false }: ViewOptions): Filter {
  const lowestRank = level === undefined ? 0 : levelArgument('--level', level);
  const from = since === undefined ? Number.NEGATIVE_INFINITY : timeArgument('--since', since, utc);
  const to = until === undefined ? Number.POSITIVE_INFINITY : timeArgument('--until', until, utc);
  if (from > to) throw new UsageError(`--since ${since} is later than --until ${until}.`);
  const tests = where.map((test) => whereTest(test, utc));
  if (name !== undefined) tests.push(nameTest(name));
  const pattern = grep === undefined ? undefined : regExpArgument('--grep', grep);

  return ({ text, record, time }, wasShown) => {
    if (time < from || time > to) return false;
    if (record === undefined) {
      // An indented line, such as a stack's, belongs to the one above.
      const isContinuation = wasShown !== undefined && /^[ \t]/.test(text);
      if (isContinuation && (wasShown || pattern === undefined)) return wasShown;
      // Plain text has no level to judge, and may well be a crash report, so --level lets it by.
      return tests.length === 0 && (pattern === undefined || pattern.test(text));
    }
    if (lowestRank > 0 && rankIn(record) < lowestRank) return false;
    for (const test of tests) if (!test(record)) return false;
    return (
      pattern === undefined || pattern.test(text) || (record.message !== undefined && pattern.test(record.message))
    );
  };
}
