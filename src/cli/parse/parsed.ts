import { setField } from '../../format/json/stand-ins.js';
import type { Level } from '../../record/levels.js';
import type { Fields, Source } from '../../record/record.js';

/** A record read back from text. What the text does not say is undefined. */
export interface ParsedRecord {
  level: Level | undefined;
  /** Milliseconds since the epoch, with a fraction where the text is finer. */
  time: number | undefined;
  name: string | undefined;
  message: string | undefined;
  source: Source | undefined;
  /** Everything else, in a fresh object that the caller may change. */
  fields: Fields;
}

/** Every parser starts from this, so that all records have one shape. */
export function blankRecord(message?: string): ParsedRecord {
  return { level: undefined, time: undefined, name: undefined, message, source: undefined, fields: {} };
}

/** Whether it reads as a log record, rather than as data that happens to be JSON or `key=value`. */
export function isLogRecord({ level, time, message }: ParsedRecord): boolean {
  return level !== undefined || time !== undefined || message !== undefined;
}

/** A name that comes again gathers its values in a list. */
export function addField(fields: Fields, name: string, value: unknown): void {
  if (!Object.hasOwn(fields, name)) setField(fields, name, value);
  else if (Array.isArray(fields[name])) fields[name].push(value);
  else setField(fields, name, [fields[name], value]);
}
