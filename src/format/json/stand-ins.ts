import { types } from 'node:util';
import type { Fields } from '../../record/record.js';
import { messageOf } from '../../support/problem.js';

/** Takes the place of a value whose getter, `toJSON` or serializer threw. */
export function unreadable(error: unknown): string {
  return `[Unreadable: ${messageOf(error).slice(0, 200)}]`;
}

export function readSafely(owner: object, name: string | number): unknown {
  try {
    return (owner as Fields)[name];
  } catch (error) {
    return unreadable(error);
  }
}

/** Also true for an error from another `vm` context. */
export function isError(value: unknown): value is Error {
  try {
    return value instanceof Error || (typeof value === 'object' && types.isNativeError(value));
  } catch {
    return false;
  }
}

/** Adds a field even if it is called `__proto__`. */
export function setField(fields: Fields, name: string, value: unknown): void {
  if (name !== '__proto__') fields[name] = value;
  else Object.defineProperty(fields, name, { value, enumerable: true, writable: true, configurable: true });
}

/** Reads by name, which is far quicker than by a variable, and goes one by one only if a getter throws. */
function usualFieldsOf(error: Error & { errors?: unknown }, type: unknown): Fields {
  try {
    return { type, message: error.message, stack: error.stack, cause: error.cause, errors: error.errors };
  } catch {
    const [message, stack, cause, errors] = ['message', 'stack', 'cause', 'errors'].map((name) =>
      readSafely(error, name),
    );
    return { type, message, stack, cause, errors };
  }
}

function errorFields(error: Error): Fields {
  const className = error.constructor?.name;
  // `DOMException`, and plain errors that were given a name, say more by that name.
  const isGeneric = !className || className === 'Error' || className === 'DOMException';
  const fields = usualFieldsOf(error, isGeneric ? readSafely(error, 'name') : className);
  for (const name of Object.keys(error)) {
    if (name === 'type') fields._type = readSafely(error, name);
    else if (!Object.hasOwn(fields, name)) setField(fields, name, readSafely(error, name));
  }
  return fields;
}

/** The first members of a collection: one more than the walk will take, so that it still leaves its mark. */
function firstOf<Item>(items: Iterable<Item>, breadth: number): Item[] {
  const first: Item[] = [];
  for (const item of items) if (first.push(item) > breadth) break;
  return first;
}

function mapMembers(map: Map<unknown, unknown>, breadth: number): unknown {
  const pairs = firstOf(map, breadth);
  if (pairs.every(([key]) => typeof key === 'string')) return Object.fromEntries(pairs);
  // Text keys stay keys, where redaction can see them.
  return pairs.map(([key, value]) => (typeof key === 'string' ? { [key]: value } : [key, value]));
}

export const withoutQuery = (url: unknown): unknown => (typeof url === 'string' ? url.replace(/\?.*/s, '') : undefined);

/** Requests, responses and sockets are huge, and hold credentials in raw headers that redaction cannot see. */
export function connectionSummary(value: Fields): Fields | undefined {
  if (typeof value.pipe === 'function') {
    if (Array.isArray(value.rawHeaders) || typeof value.setHeader === 'function') {
      const { method, host, statusCode } = value;
      const url = withoutQuery(value.url || value.path);
      return { method: method ?? undefined, host, url, statusCode: statusCode ?? undefined };
    }
    if (typeof value.setNoDelay === 'function')
      return { remoteAddress: value.remoteAddress, remotePort: value.remotePort };
  }
  if (typeof value.arrayBuffer === 'function' && 'bodyUsed' in value) {
    return { method: value.method, url: withoutQuery(value.url), statusCode: value.status };
  }
  return undefined;
}

/**
 * What is logged for an object that is neither plain nor an array: plain data one level deep, or the object itself
 * when its own fields say it best.
 */
export function standInFor(value: object, breadth: number, size: number): unknown {
  if (isError(value)) return errorFields(value);
  if (types.isDate(value)) return Number.isNaN(value.getTime()) ? 'Invalid Date' : value.toISOString();
  if (ArrayBuffer.isView(value)) {
    if (!types.isUint8Array(value) && types.isTypedArray(value)) return firstOf<unknown>(value, breadth);
    const shown = Buffer.from(value.buffer, value.byteOffset, Math.min(value.byteLength, size));
    return { type: value.constructor.name, length: value.byteLength, base64: shown.toString('base64') };
  }
  const { toJSON } = value as Fields;
  if (typeof toJSON === 'function') return toJSON.call(value);
  if (Symbol.iterator in value) {
    if (types.isMap(value)) return mapMembers(value, breadth);
    if (types.isSet(value)) return firstOf(value, breadth);
    const kind = readSafely(value, Symbol.toStringTag as never);
    if (kind === 'Headers' || kind === 'URLSearchParams')
      return Object.fromEntries(value as Iterable<[string, string]>);
  }
  if (Object.prototype.toString.call(value) !== '[object Object]') {
    if (types.isRegExp(value)) return String(value);
    if (types.isBoxedPrimitive(value)) return value.valueOf();
    if (types.isAnyArrayBuffer(value)) return standInFor(Buffer.from(value), breadth, size);
    if (types.isPromise(value) || types.isWeakMap(value) || types.isWeakSet(value))
      return `[${value[Symbol.toStringTag]}]`;
  }
  return connectionSummary(value as Fields) ?? value;
}
