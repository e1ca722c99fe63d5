import type { Fields } from '../../record/record.js';
import { liftDottedSource, recordFromObject } from './object.js';
import { addField, isLogRecord, type ParsedRecord } from './parsed.js';

const PAIR = /([^\s="]+)=(?:"([^"\\]*(?:\\.[^"\\]*)*)"|([^\s"]*))(?:\s+|$)/y;
const ESCAPE = /\\(?:u([\da-f]{4})|x([\da-f]{2})|([nrtbf"\\]))/gi;
const CONTROLS: Record<string, string> = { n: '\n', r: '\r', t: '\t', b: '\b', f: '\f', '"': '"', '\\': '\\' };
const ALWAYS_TEXT = new Set(['msg', 'message', 'logger']);

function unescaped(text: string): string {
  if (!text.includes('\\')) return text;
  return text.replace(ESCAPE, (whole, wide?: string, narrow?: string, letter?: string) =>
    letter === undefined ? String.fromCharCode(Number.parseInt(wide ?? narrow ?? '', 16)) : (CONTROLS[letter] ?? whole),
  );
}

/** A number or a flag, if it would be written back the same. So `007` stays text. */
export function typedValue(text: string): unknown {
  if (text === 'true' || text === 'false') return text === 'true';
  if (text.length > 24 || text.charCodeAt(0) > 0x39) return text;
  const number = Number(text);
  return Number.isFinite(number) && String(number) === text ? number : text;
}

/** A line made only of `key=value` pairs, with a level, a time or a message among them. */
export function parseLogfmt(text: string): ParsedRecord | undefined {
  const pairs: Fields = {};
  PAIR.lastIndex = 0;
  do {
    const match = PAIR.exec(text);
    if (match === null) return undefined;
    const [, key, quoted, bare] = match;
    addField(pairs, key, quoted !== undefined ? unescaped(quoted) : ALWAYS_TEXT.has(key) ? bare : typedValue(bare));
  } while (PAIR.lastIndex < text.length);
  const record = recordFromObject(pairs);
  liftDottedSource(record);
  return isLogRecord(record) ? record : undefined;
}
