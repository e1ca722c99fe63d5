import { setField } from '../../format/json/stand-ins.js';
import type { Level } from '../../record/levels.js';
import type { Fields, Source } from '../../record/record.js';
import { blankRecord, type ParsedRecord } from './parsed.js';
import { isoTime } from './times.js';

/** By log4go's numbers, where trace stands above debug. */
const LEVELS: readonly Level[] = ['finest', 'fine', 'debug', 'trace', 'info', 'warn', 'error', 'fatal'];

/** `import/path.Function:line`. Go names a package where we name a file. */
function goSource(text: string): Source | undefined {
  const colon = text.lastIndexOf(':');
  const dot = text.indexOf('.', text.lastIndexOf('/') + 1);
  const line = text.slice(colon + 1);
  if (dot < 1 || colon <= dot + 1 || !/^\d{1,9}$/.test(line)) return undefined;
  return { file: text.slice(0, dot), line: Number(line), function: text.slice(dot + 1, colon) };
}

/** `{"Level":4,"Created":"…","Source":"…","Message":"…","Category":"…"}`, or undefined for any other object. */
export function recordFromLog4go(object: Fields): ParsedRecord | undefined {
  if (typeof object.Level !== 'number' || typeof object.Message !== 'string') return undefined;
  const record = blankRecord(object.Message);
  const { Level: number, Created: created, Source: source, Category: category } = object;
  record.level = LEVELS[number];
  record.time = typeof created === 'string' ? isoTime(created) : undefined;
  if (record.level === undefined || record.time === undefined) return undefined;
  if (typeof source === 'string') record.source = goSource(source);
  if (typeof category === 'string' && category !== '') record.name = category;
  for (const [key, value] of Object.entries(object)) {
    if (key === 'Level' || key === 'Created' || key === 'Message') continue;
    if (key === 'Source' && (value === '' || record.source !== undefined)) continue;
    if (key !== 'Category' || typeof value !== 'string') setField(record.fields, key, value);
  }
  return record;
}
