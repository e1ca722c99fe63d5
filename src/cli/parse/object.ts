import { setField } from '../../format/json/stand-ins.js';
import { LEVEL_NUMBERS, type Level } from '../../record/levels.js';
import type { Fields, Source } from '../../record/record.js';
import { isObject } from '../../support/schema.js';
import { levelNamed, levelNumbered } from './levels.js';
import { blankRecord, type ParsedRecord } from './parsed.js';
import { timeOf } from './times.js';

/** `{ file, line, function? }` and nothing more: anything else called `source` is an ordinary field. */
export function sourceOf(value: unknown): Source | undefined {
  if (!isObject(value) || typeof value.file !== 'string' || !Number.isSafeInteger(value.line)) return undefined;
  const size = typeof value.function === 'string' ? 3 : 2;
  return Object.keys(value).length === size ? (value as unknown as Source) : undefined;
}

/** Our logfmt and syslog write the source as three pairs. */
export function liftDottedSource(record: ParsedRecord): void {
  if (record.fields['source.file'] === undefined) return;
  const { 'source.file': file, 'source.line': line, 'source.function': name, ...rest } = record.fields;
  const place = { file, line: typeof line === 'string' ? Number(line) : line };
  const source = sourceOf(name === undefined ? place : { ...place, function: name });
  if (source !== undefined) Object.assign(record, { source, fields: rest });
}

function levelOf(value: unknown): Level | undefined {
  if (typeof value === 'string') return levelNamed(value);
  return typeof value === 'number' ? levelNumbered(value) : undefined;
}

/** `name` is the logger's only for pino, known by its numbered levels or, where it writes labels, by its other keys. */
function nameKeyOf({ level, time, hostname, logger }: Fields): string {
  if (typeof level === 'number') return 'name';
  return typeof time === 'number' && hostname !== undefined && logger === undefined ? 'name' : 'logger';
}

/** Moves a member to its place in the record. False if it is to stay a field, so that nothing is lost. */
function place(record: ParsedRecord, key: string, value: unknown, whole: Fields): boolean {
  switch (key) {
    case 'level': {
      const level = levelOf(value);
      record.level = level ?? record.level;
      return typeof value === 'number' ? LEVEL_NUMBERS.includes(value) : level !== undefined;
    }
    case 'lvl':
    case 'severity':
      if (record.level !== undefined || whole.level !== undefined || typeof value !== 'string') return false;
      record.level = levelNamed(value);
      return record.level !== undefined;
    case 'time':
    case 'timestamp':
    case '@timestamp':
    case 'ts':
      if (record.time !== undefined || (key !== 'time' && whole.time !== undefined)) return false;
      record.time = timeOf(value);
      return record.time !== undefined;
    case 'msg':
    case 'message':
      if (typeof value !== 'string' || (key === 'message' && whole.msg !== undefined)) return false;
      record.message = value;
      return true;
    case 'logger':
    case 'name':
      if (typeof value !== 'string' || value === '' || key !== nameKeyOf(whole)) return false;
      record.name = value;
      return true;
    case 'source':
      record.source = sourceOf(value);
      return record.source !== undefined;
    default:
      return false;
  }
}

/** Of `whole`, the object that the member is from, only the keys and the types of their values matter. */
export function addMember(record: ParsedRecord, key: string, value: unknown, whole: Fields): void {
  if (place(record, key, value, whole)) return;
  if (key === '__proto__') setField(record.fields, key, value);
  else record.fields[key] = value;
}

/** Reads the keys that we, pino, winston, zap and slog write. */
export function recordFromObject(object: Fields): ParsedRecord {
  const record = blankRecord();
  for (const key in object) addMember(record, key, object[key], object);
  return record;
}
