import type { Level } from '../../../record/levels.js';
import type { Fields } from '../../../record/record.js';
import { groupBy } from '../../../support/group-by.js';
import { isObject } from '../../../support/schema.js';
import type { WholeRecord } from '../whole-record.js';

/** OpenTelemetry has four steps of TRACE and nothing below, so `finest` and `fine` share its first with `trace`. */
const SEVERITIES: Record<Level, number> = {
  finest: 1,
  fine: 1,
  trace: 1,
  debug: 5,
  info: 9,
  warn: 13,
  error: 17,
  fatal: 21,
};
const EXCEPTION_KEYS = new Map([
  ['type', 'type'],
  ['message', 'message'],
  ['stack', 'stacktrace'],
]);
const UNNAMED_SCOPE = 'lastline';
const MAX_NANOSECONDS = 2n ** 64n - 1n;

type KeyValue = { key: string; value: object };

function anyValue(value: unknown): object {
  if (typeof value === 'string') return { stringValue: value };
  if (typeof value === 'boolean') return { boolValue: value };
  if (typeof value === 'number') return Number.isSafeInteger(value) ? { intValue: value } : { doubleValue: value };
  if (Array.isArray(value)) return { arrayValue: { values: value.map(anyValue) } };
  return isObject(value) ? { kvlistValue: { values: keyValues(value) } } : {};
}

function keyValues(fields: Fields): KeyValue[] {
  return Object.keys(fields).map((key) => ({ key, value: anyValue(fields[key]) }));
}

/** Zero means unknown. A time out of range would have the whole request refused. */
function nanoseconds(time: number): string {
  const whole = Math.floor(time);
  const count = BigInt(whole) * 1_000_000n + BigInt(Math.round((time - whole) * 1000) * 1000);
  return count < 0n || count > MAX_NANOSECONDS ? '0' : String(count);
}

/** Takes out the first of the fields that is so many hex digits. */
function takeHex(fields: Fields, digits: number, ...names: string[]): string | undefined {
  for (const name of names) {
    const value = fields[name];
    if (typeof value !== 'string' || value.length !== digits || !/^[\da-f]+$/i.test(value)) continue;
    delete fields[name];
    return value.toLowerCase();
  }
  return undefined;
}

function logRecord({ level, time, message, fields, source, threadId }: WholeRecord): object {
  const traceId = takeHex(fields, 32, 'trace_id', 'traceId');
  const spanId = traceId && takeHex(fields, 16, 'span_id', 'spanId');
  const flags = traceId && takeHex(fields, 2, 'trace_flags', 'traceFlags');
  const { err } = fields;
  if (isObject(err) && typeof err.message === 'string') {
    delete fields.err;
    for (const key of Object.keys(err)) fields[`exception.${EXCEPTION_KEYS.get(key) ?? key}`] ??= err[key];
  }
  if (source !== undefined) {
    fields['code.file.path'] ??= source.file;
    fields['code.line.number'] ??= source.line;
    if (source.function !== undefined) fields['code.function.name'] ??= source.function;
  }
  fields['thread.id'] ??= threadId;
  const timeUnixNano = nanoseconds(time);
  return {
    timeUnixNano,
    observedTimeUnixNano: timeUnixNano,
    severityNumber: SEVERITIES[level],
    severityText: level,
    body: { stringValue: message },
    attributes: keyValues(fields),
    flags: flags === undefined ? undefined : Number.parseInt(flags, 16),
    traceId,
    spanId,
  };
}

/** An ExportLogsServiceRequest. It changes `records`. Those from a spool may be of another process, and so resource. */
export function exportRequest(records: readonly WholeRecord[], resource: Fields): object {
  return {
    resourceLogs: groupBy(records, ({ host, pid }) => `${pid} ${host}`).map((ofProcess) => ({
      resource: {
        attributes: keyValues({ 'host.name': ofProcess[0].host, 'process.pid': ofProcess[0].pid, ...resource }),
      },
      scopeLogs: groupBy(ofProcess, ({ name = UNNAMED_SCOPE }) => name).map((ofLogger) => ({
        scope: { name: ofLogger[0].name ?? UNNAMED_SCOPE },
        logRecords: ofLogger.map(logRecord),
      })),
    })),
  };
}
