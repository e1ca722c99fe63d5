import { blankEntry, DEFAULT_RULES, type Entry, type ValueRules } from '../record/entry.js';
import { coreKeys, RECORD_KEY } from '../record/key.js';
import { LEVEL_NAMES, rankOf } from '../record/levels.js';
import type { Fields, LogRecord } from '../record/record.js';
import { Line } from '../support/line.js';
import { FieldWriter } from './json/field-writer.js';
import { fitted } from './json/strings.js';

interface Workbench {
  readonly line: Line;
  readonly writer: FieldWriter;
}

/** A getter may log while its object is being copied, so each copy in progress takes a workbench of its own. */
const spare: Workbench[] = [];

/** Copies are made through JSON, so that they hold exactly what a JSON line would. */
function throughJson(rules: ValueRules, write: (bench: Workbench) => void): string {
  const bench = spare.pop() ?? { line: new Line(1024), writer: new FieldWriter() };
  bench.line.reset();
  bench.writer.begin(rules);
  write(bench);
  const json = bench.line.toString();
  if (spare.length < 2) spare.push(bench);
  return json;
}

/** Any value as JSON, redacted and within the limits. Path rules start at the value itself. */
export function jsonOf(value: unknown, rules: ValueRules): string {
  return throughJson(rules, ({ line, writer }) => writer.unnamed(line, value, RECORD_KEY, rules.redaction?.paths, 0));
}

/** Any value as the plain data that a JSON line would hold. */
export function plainCopy(value: unknown, rules: ValueRules): unknown {
  return JSON.parse(jsonOf(value, rules));
}

/** The message, cut to the record's size limit. */
export function messageText({ message = '', rules }: Entry): string {
  return message.length * 6 < rules.size ? message : fitted(message, rules.size - 256);
}

const MESSAGE_KEY = coreKeys('msg');

/** The entry's fields as a JSON object, redacted. */
export function fieldsJson(entry: Entry): string {
  const core = entry.messageIsField ? MESSAGE_KEY : 0;
  const members = throughJson(entry.rules, ({ line, writer }) => writer.fields(line, entry, core));
  return `{${members.slice(1)}}`;
}

/** The entry as redacted plain data, which may be kept. Made once for each entry. */
export function snapshotOf(entry: Entry): LogRecord {
  if (entry.snapshot !== undefined) return entry.snapshot;
  const { rank, time, name, source } = entry;
  const fields: Fields = JSON.parse(fieldsJson(entry));
  const record: LogRecord = { level: LEVEL_NAMES[rank], message: messageText(entry), time, fields };
  if (name !== '') record.name = name;
  if (source !== undefined) record.source = { ...source };
  entry.snapshot = record;
  return record;
}

/** A snapshot for users' code, which may change it: the next output gets a new one. */
export function takeSnapshot(entry: Entry): LogRecord {
  const record = snapshotOf(entry);
  entry.snapshot = undefined;
  return record;
}

/** An entry for a record that needs no more redaction, such as a snapshot. */
export function entryOf(record: LogRecord, loggedAt: number = Date.now(), rules: ValueRules = DEFAULT_RULES): Entry {
  const entry = blankEntry(rankOf(record.level), loggedAt);
  entry.time = record.time;
  entry.name = record.name ?? '';
  entry.message = record.message;
  entry.callFields = record.fields;
  entry.source = record.source;
  entry.showsSource = record.source !== undefined;
  entry.rules = rules;
  return entry;
}

/** A copy that no longer points at the caller's objects, to be written later. */
export function frozen(entry: Entry): Entry {
  const copy = entryOf(snapshotOf(entry), entry.loggedAt, { ...entry.rules, redaction: undefined });
  if (entry.message === undefined) copy.message = undefined;
  copy.showsSource = entry.showsSource;
  return copy;
}
