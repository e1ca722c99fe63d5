import type { LogRecord } from '../../record/record.js';
import { Line } from '../../support/line.js';
import { refined } from '../../support/schema.js';
import type { Format } from '../format.js';
import { entryOf } from '../snapshot.js';
import { type Escape, escapeControls, escapeMarkup, unescaped } from '../text/escapes.js';
import { parseLastline } from './lastline-syntax.js';
import { parseJeanphorn, parseLog4go } from './log4go-syntax.js';
import { type Parser, type Part, PatternError, type PatternWarning } from './parts.js';
import { PatternFormat } from './pattern-format.js';
import { type PatternSetting, type PatternSyntax, patternShape } from './pattern-shape.js';
import { parseSeelog } from './seelog-syntax.js';
import { parseTimber } from './timber-syntax.js';

export type { PatternSetting, PatternSyntax };

const PARSERS: Record<PatternSyntax, Parser> = {
  lastline: parseLastline,
  seelog: parseSeelog,
  log4go: parseLog4go,
  'log4go-jeanphorn': parseJeanphorn,
  timber: parseTimber,
};

/** Far above any real pattern. It bounds the cost of reading one, and of each line. */
const MAX_LENGTH = 4096;

const ENCLOSURES: Record<string, Escape | undefined> = {
  json: (content) => escapeControls(JSON.stringify(content.toWellFormed()).slice(1, -1)),
  xml: escapeMarkup,
};
const escapeNewlines: Escape = (message) => message.replaceAll('\n', '\\n');

function partsOf({ pattern, syntax = 'lastline', verbs = {} }: PatternSetting, warnings: PatternWarning[]): Part[] {
  if (pattern.length > MAX_LENGTH)
    throw new PatternError(`A pattern has at most ${MAX_LENGTH} characters.`, MAX_LENGTH);
  return PARSERS[syntax](pattern, verbs, warnings);
}

/** Throws a `PatternError` for a bad pattern. */
export function checkPattern(setting: PatternSetting): PatternWarning[] {
  const warnings: PatternWarning[] = [];
  partsOf(setting, warnings);
  return warnings;
}

/** What is wrong with a pattern, as the rest of a sentence, for `refined`. */
export function patternObjection(setting: PatternSetting): string | undefined {
  const { syntax = 'lastline', verbs = {}, compat } = setting;
  if (syntax === 'lastline' && compat !== undefined) return 'has compat, which is for the syntaxes of Go libraries.';
  if (syntax !== 'lastline' && syntax !== 'seelog' && Object.keys(verbs).length > 0) {
    return 'has verbs, which only the syntaxes lastline and seelog take.';
  }
  try {
    checkPattern(setting);
    return undefined;
  } catch (error) {
    if (!(error instanceof PatternError)) throw error;
    return `has a fault at character ${error.position + 1} of its pattern: ${error.message}`;
  }
}

export const patternSchema = refined(patternShape, patternObjection);

export function compilePattern(setting: PatternSetting, color: boolean): Format {
  const { syntax = 'lastline', escape: escapes = syntax === 'lastline', compat } = setting;
  const enclose = ENCLOSURES[compat?.escape ?? ''];
  // JSON's own escapes cover the controls.
  const own = escapes && compat?.escape !== 'json' ? escapeControls : unescaped;
  const escapeOthers: Escape = enclose === undefined ? own : (content) => enclose(own(content));
  const escapeMessage = !escapes && compat?.escape === 'newlines' ? escapeNewlines : escapeOthers;
  return new PatternFormat(partsOf(setting, []), { color, escapeMessage, escapeOthers, enclose });
}

/** A pattern as a function, for text outside the stream of records: a file's header, a mail's subject. */
export function patternRenderer(setting: PatternSetting): (record: Partial<LogRecord> & { time: number }) => string {
  const format = compilePattern(setting, false);
  const line = new Line(256);
  return (record) => {
    line.reset();
    format.encode(line, entryOf({ level: 'finest', message: '', fields: {}, ...record }, record.time));
    return line.toString();
  };
}
