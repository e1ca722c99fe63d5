import { FACILITIES, SEVERITIES, type Severity } from '../../format/syslog/priority.js';
import type { Level } from '../../record/levels.js';
import type { Fields } from '../../record/record.js';
import { isObject } from '../../support/schema.js';
import { parseJson } from './json.js';
import { levelNamed } from './levels.js';
import { typedValue } from './logfmt.js';
import { liftDottedSource } from './object.js';
import { addField, blankRecord, isLogRecord, type ParsedRecord } from './parsed.js';
import { isoTime, yearlessTime } from './times.js';

const LEVELS: readonly Level[] = ['fatal', 'fatal', 'fatal', 'error', 'warn', 'info', 'info', 'debug'];
/** The severities that share a level with another, and so are also kept as a field. */
const FINER_SEVERITIES: readonly Severity[] = ['emerg', 'alert', 'notice'];
/** What each PRI stands for. */
const PRIORITIES = FACILITIES.flatMap((facility) =>
  SEVERITIES.map((severity, index) => ({
    level: LEVELS[index],
    facility,
    severity: FINER_SEVERITIES.includes(severity) ? severity : undefined,
  })),
);

const OUR_ELEMENT = 'fields@32473';
/** Our output spells line feeds out. Only before an indented frame is that surely not the text of a Windows path. */
const BEFORE_FRAME = /\\n(?= )/g;

const PRIORITY = /^<(\d{1,3})>/;
const HEADER_5424 = /1 (\S+) (\S+) (\S+) (\S+) (\S+) /y;
const ELEMENT_START = /\[([^\s=\]"]+)/y;
const PARAMETER = / ([^\s=\]"]+)="([^"\\]*(?:\\[\s\S][^"\\]*)*)"/y;
const STAMP = /(?:([A-Z][a-z]{2} [ \d]?\d \d\d:\d\d:\d\d(?:\.\d{1,9})?)|(\d{4}-\d\d-\d\dT\S{8,26}))(?: |$)/y;
/** The host is left out by programs that write to a local socket. */
const HOST_AND_TAG = /(?:([\w.:-]{0,254}\w) )?([^\s:[]{1,64})(?:\[([^\s\]]{1,128})\])?:(?: |$)/y;
const HOST = /([\w.:-]{0,254}\w) /y;

function matchAt(pattern: RegExp, text: string, index: number): RegExpExecArray | null {
  pattern.lastIndex = index;
  return pattern.exec(text);
}

/** Each element becomes an object under its id. Returns where the data ends, or -1 if it is malformed. */
function readStructuredData(text: string, start: number, fields: Fields): number {
  if (text[start] === '-') return start + 1;
  let index = start;
  for (let element = matchAt(ELEMENT_START, text, index); element; element = matchAt(ELEMENT_START, text, index)) {
    const parameters: Fields = {};
    index = ELEMENT_START.lastIndex;
    for (let pair = matchAt(PARAMETER, text, index); pair; pair = matchAt(PARAMETER, text, index)) {
      index = PARAMETER.lastIndex;
      addField(parameters, pair[1], pair[2].includes('\\') ? pair[2].replace(/\\(["\\\]])/g, '$1') : pair[2]);
    }
    if (text[index++] !== ']') return -1;
    addField(fields, element[1], parameters);
  }
  return index === start ? -1 : index;
}

function setOrigin(record: ParsedRecord, host: string | undefined, app: string | undefined, pid?: string): void {
  if (host !== undefined && host !== '-') record.fields.host = host;
  if (pid !== undefined && pid !== '-') record.fields.pid = typedValue(pid);
  if (app !== '-') record.name = app;
}

/** Our syslog output sends the logger's name as the message id. Other programs' ids are in capitals, like `TCPIN`. */
function placeMessageId(record: ParsedRecord, id: string): void {
  const isName = OUR_ELEMENT in record.fields || /[a-z]/.test(id);
  if (!isName) record.fields.msgid = id;
  else [record.name, record.fields.app] = [id, record.name];
}

function liftOurFields(record: ParsedRecord): void {
  if (!isObject(record.fields[OUR_ELEMENT])) return;
  const { [OUR_ELEMENT]: ours, ...rest } = record.fields;
  record.fields = { ...rest, ...(ours as Fields) };
  liftDottedSource(record);
  for (const [key, value] of Object.entries(record.fields)) {
    if (key.endsWith('.stack') && typeof value === 'string') record.fields[key] = value.replace(BEFORE_FRAME, '\n');
  }
}

function parse5424(text: string, start: number): ParsedRecord | undefined {
  const header = matchAt(HEADER_5424, text, start);
  if (header === null) return undefined;
  const record = blankRecord();
  record.time = isoTime(header[1]);
  if (record.time === undefined && header[1] !== '-') return undefined;
  setOrigin(record, header[2], header[3], header[4]);
  const end = readStructuredData(text, HEADER_5424.lastIndex, record.fields);
  if (end === -1 || (end < text.length && text[end] !== ' ')) return undefined;
  if (header[5] !== '-') placeMessageId(record, header[5]);
  liftOurFields(record);
  record.message = text.slice(text[end + 1] === '\ufeff' ? end + 2 : end + 1);
  return record;
}

/** With no priority before it, only a whole header shows that a line is syslog's. */
function parse3164(text: string, start: number, now: number): ParsedRecord | undefined {
  const stamp = matchAt(STAMP, text, start);
  if (stamp === null) return undefined;
  const record = blankRecord();
  const afterStamp = STAMP.lastIndex;
  record.time = stamp[1] === undefined ? isoTime(stamp[2]) : yearlessTime(stamp[1], now);
  if (record.time === undefined) return undefined;
  const origin = matchAt(HOST_AND_TAG, text, afterStamp) ?? matchAt(HOST, text, afterStamp);
  if (start === 0 && (origin?.[1] === undefined || origin[2] === undefined || levelNamed(origin[1]))) return undefined;
  if (origin !== null) setOrigin(record, origin[1], origin[2], origin[3]);
  record.message = text.slice(afterStamp + (origin?.[0].length ?? 0));
  return record;
}

/** A program that logs JSON through syslog knows more about the record than the header does. */
function withJsonMessage(outer: ParsedRecord): ParsedRecord {
  const { message = '' } = outer;
  const inner = parseJson(message.startsWith('@cee:') ? message.slice(5).trimStart() : message);
  if (inner === undefined || !isLogRecord(inner)) return outer;
  inner.level ??= outer.level;
  inner.time ??= outer.time;
  inner.name ??= outer.name;
  inner.fields = { ...outer.fields, ...inner.fields };
  return inner;
}

/** RFC 5424, RFC 3164, and the lines of a syslog daemon's files, which have no priority. */
export function parseSyslog(text: string, now: number = Date.now()): ParsedRecord | undefined {
  const match = PRIORITY.exec(text);
  if (match === null) {
    const record = parse3164(text, 0, now);
    return record && withJsonMessage(record);
  }
  const priority = PRIORITIES[Number(match[1])];
  if (priority === undefined) return undefined;
  const start = match[0].length;
  const record = parse5424(text, start) ?? parse3164(text, start, now) ?? blankRecord(text.slice(start));
  record.level = priority.level;
  record.fields.facility ??= priority.facility;
  if (priority.severity !== undefined) record.fields.severity ??= priority.severity;
  return withJsonMessage(record);
}
