import { setField } from '../../format/json/stand-ins.js';
import type { Fields } from '../../record/record.js';
import { isObject } from '../../support/schema.js';
import { sourceOf } from '../parse/object.js';
import { parseRecord } from '../parse/parse.js';
import { isLogRecord, type ParsedRecord } from '../parse/parsed.js';

/** One line of the input. */
export interface Item {
  readonly text: string;
  /** Undefined for plain text. */
  readonly record: ParsedRecord | undefined;
  /** Its own time, or that of the last line of its file to have one. Minus infinity before the first. */
  readonly time: number;
}

const MAX_NESTING = 32;

function setPath(fields: Fields, steps: string[], value: unknown): boolean {
  let owner = fields;
  for (const step of steps.slice(0, -1)) {
    if (!Object.hasOwn(owner, step)) setField(owner, step, {});
    const inner = owner[step];
    if (!isObject(inner)) return false;
    owner = inner;
  }
  const last = steps[steps.length - 1];
  if (Object.hasOwn(owner, last)) return false;
  setField(owner, last, last === 'errors' ? listIn(value) : value);
  return true;
}

function listIn(value: unknown): unknown {
  try {
    return typeof value === 'string' && value.startsWith('[') ? JSON.parse(value) : value;
  } catch {
    return value;
  }
}

/** logfmt spreads an error or a source over dotted keys. This makes each one object again. */
function regroup(record: ParsedRecord): void {
  const flat = record.fields;
  const grouped: Fields = {};
  for (const [key, value] of Object.entries(flat)) {
    const steps = key.split('.');
    const [head] = steps;
    const isGroup = `${head}.stack` in flat || (head === 'source' && 'source.line' in flat);
    const isFree = steps.length > 1 && steps.length < MAX_NESTING && !Object.hasOwn(flat, head);
    if (!(isGroup && isFree && setPath(grouped, steps, value))) setField(grouped, key, value);
  }
  record.fields = grouped;
  if (record.source !== undefined) return;
  record.source = sourceOf(grouped.source);
  if (record.source !== undefined) delete grouped.source;
}

export function recordIn(text: string): ParsedRecord | undefined {
  const isJson = text.charCodeAt(0) === 0x7b;
  const record = parseRecord(isJson ? text : text.replace(/^\s+(?=\{)/, ''));
  if (record === undefined || !isLogRecord(record)) return undefined;
  if (!isJson && /\.(?:stack|line)=/.test(text)) regroup(record);
  return record;
}
