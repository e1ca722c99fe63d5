import { setField } from '../../format/json/stand-ins.js';
import type { Level } from '../../record/levels.js';
import type { Fields } from '../../record/record.js';
import { isObject } from '../../support/schema.js';
import { levelNamed } from './levels.js';
import { sourceOf } from './object.js';
import { blankRecord, type ParsedRecord } from './parsed.js';
import { plausibleTime } from './times.js';

/** Each covers four severity numbers, from 1 on. */
const LEVELS: readonly Level[] = ['trace', 'debug', 'info', 'warn', 'error', 'fatal'];
const MAX_DEPTH = 64;
/** What even an empty record takes in an output. */
const RECORD_OVERHEAD = 100;

/** OpenTelemetry's names for what our other inputs call `host`, `pid` and `threadId`. */
const OUR_NAMES = new Map([
  ['host.name', 'host'],
  ['process.pid', 'pid'],
  ['thread.id', 'threadId'],
]);
const ERROR_PREFIX = 'exception.';
/** What our own output calls the scope of a logger with no name. */
const UNNAMED_SCOPE = 'lastline';
const SOURCE_PARTS = new Map([
  ['code.file.path', 'file'],
  ['code.filepath', 'file'],
  ['code.line.number', 'line'],
  ['code.lineno', 'line'],
  ['code.function.name', 'function'],
  ['code.function', 'function'],
]);

export interface OtlpRequest {
  /** Made one at a time, as they are read. */
  readonly records: Iterable<ParsedRecord>;
  readonly count: number;
  /** About how many bytes the records gain by each repeating its resource and scope. */
  readonly repeatedSize: number;
}

interface Scope {
  readonly name: string | undefined;
  readonly fields: Fields;
  readonly logRecords: Fields[];
}

function integerOf(value: unknown): unknown {
  return typeof value === 'string' && /^-?\d+$/.test(value) && Number.isSafeInteger(+value) ? +value : value;
}

function unwrapped(value: unknown, depth: number): unknown {
  if (!isObject(value)) return value ?? null;
  if (value.stringValue !== undefined) return value.stringValue;
  if (value.intValue !== undefined) return integerOf(value.intValue);
  const { arrayValue, kvlistValue } = value;
  if (depth >= MAX_DEPTH) return '[Truncated: too deep]';
  if (isObject(kvlistValue)) return addAttributes({}, kvlistValue.values, depth + 1);
  if (!isObject(arrayValue)) return value.doubleValue ?? value.boolValue ?? value.bytesValue ?? null;
  return Array.isArray(arrayValue.values) ? arrayValue.values.map((item) => unwrapped(item, depth + 1)) : [];
}

function addAttributes(fields: Fields, attributes: unknown, depth = 0): Fields {
  if (!Array.isArray(attributes)) return fields;
  for (const attribute of attributes) {
    if (!isObject(attribute) || typeof attribute.key !== 'string') continue;
    const name = depth === 0 ? (OUR_NAMES.get(attribute.key) ?? attribute.key) : attribute.key;
    setField(fields, name, unwrapped(attribute.value, depth));
  }
  return fields;
}

const sourcePart = (key: string): string | undefined => SOURCE_PARTS.get(key);

function errorPart(key: string): string | undefined {
  if (!key.startsWith(ERROR_PREFIX)) return undefined;
  return key === 'exception.stacktrace' ? 'stack' : key.slice(ERROR_PREFIX.length);
}

/** The attributes that are parts of one thing, under the names of the parts, and the rest. */
function divided(fields: Fields, partOf: (key: string) => string | undefined): [parts: Fields, rest: Fields] {
  const [parts, rest]: Fields[] = [{}, {}];
  for (const key in fields) setField(partOf(key) === undefined ? rest : parts, partOf(key) ?? key, fields[key]);
  return [parts, rest];
}

function liftSourceAndError(record: ParsedRecord): void {
  const { fields } = record;
  if (fields['code.file.path'] !== undefined || fields['code.filepath'] !== undefined) {
    const [parts, rest] = divided(fields, sourcePart);
    record.source = sourceOf(parts);
    if (record.source !== undefined) record.fields = rest;
  }
  if (fields.err === undefined && (fields['exception.message'] ?? fields['exception.type']) !== undefined) {
    const [err, rest] = divided(record.fields, errorPart);
    record.fields = Object.assign(rest, { err });
  }
}

/** Zero means unknown. The digits are cut before they become a number, which could not hold them all. */
function timeOf(nanoseconds: unknown): number | undefined {
  if (typeof nanoseconds !== 'string' && typeof nanoseconds !== 'number') return undefined;
  return plausibleTime(Number(String(nanoseconds).slice(0, -3)) / 1000) || undefined;
}

/** The number decides, and the text only tells apart our three levels that share one range. */
function levelOf({ severityNumber: number, severityText: text }: Fields): Level | undefined {
  const named = typeof text === 'string' ? levelNamed(text) : undefined;
  const numbered = typeof number === 'number' && number >= 1 && number <= 24 ? LEVELS[(number - 1) >> 2] : undefined;
  return numbered === 'trace' && (named === 'fine' || named === 'finest') ? named : (numbered ?? named);
}

function recordOf(log: Fields, scope: Scope): ParsedRecord {
  const body = unwrapped(log.body, 0);
  const record = blankRecord(typeof body === 'object' ? undefined : String(body));
  const fields = addAttributes({ ...scope.fields }, log.attributes);
  if (typeof body === 'object' && body !== null) fields.body = body;
  if (log.eventName) fields.eventName = log.eventName;
  if (log.traceId) fields.trace_id = log.traceId;
  if (log.spanId) fields.span_id = log.spanId;
  record.fields = fields;
  record.level = levelOf(log);
  record.time = timeOf(log.timeUnixNano) ?? timeOf(log.observedTimeUnixNano);
  record.name = scope.name;
  liftSourceAndError(record);
  return record;
}

function nameOf(value: unknown): string | undefined {
  return typeof value === 'string' && value !== '' && value !== UNNAMED_SCOPE ? value : undefined;
}

function objectsIn(owner: Fields, key: string): Fields[] {
  const list = owner[key] ?? [];
  if (Array.isArray(list) && list.every(isObject)) return list;
  throw new Error(`${key} is not a list of objects`);
}

function* recordsOf(scopes: [resource: Fields, scope: Scope][]): Iterable<ParsedRecord> {
  for (const [resource, own] of scopes) {
    const scope = { ...own, fields: { ...resource, ...own.fields } };
    for (const log of scope.logRecords) yield recordOf(log, scope);
  }
}

/** Reads the JSON of an export request. Throws if its outline is wrong, before any record is made. */
export function readOtlpRequest(request: unknown): OtlpRequest {
  if (!isObject(request) || (request.resourceLogs === undefined && Object.keys(request).length > 0)) {
    throw new Error('the body has no resourceLogs');
  }
  const scopes: [Fields, Scope][] = [];
  let count = 0;
  let repeatedSize = 0;
  for (const group of objectsIn(request, 'resourceLogs')) {
    const resource = addAttributes({}, isObject(group.resource) && group.resource.attributes);
    const resourceSize = JSON.stringify(resource).length + RECORD_OVERHEAD;
    for (const scopeLogs of objectsIn(group, 'scopeLogs')) {
      const logRecords = objectsIn(scopeLogs, 'logRecords');
      if (logRecords.length === 0) continue;
      const { name, attributes } = isObject(scopeLogs.scope) ? scopeLogs.scope : ({} as Fields);
      const own = { name: nameOf(name), fields: addAttributes({}, attributes) };
      count += logRecords.length;
      repeatedSize += logRecords.length * (resourceSize + JSON.stringify(own).length);
      scopes.push([resource, { ...own, logRecords }]);
    }
  }
  return { records: recordsOf(scopes), count, repeatedSize };
}
