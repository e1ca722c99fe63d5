import type { Entry, ValueRules } from '../record/entry.js';
import type { Fields } from '../record/record.js';
import type { Serializers } from '../record/serializers.js';
import { isPlainObject } from '../support/plain-data.js';
import { isObject } from '../support/schema.js';
import { isError, setField, standInFor, unreadable } from './json/stand-ins.js';

/** The fields that an argument stands for. An array, a Map, a Date or an Error has none. */
export function fieldsIn(value: unknown, { breadth, size }: ValueRules): object | undefined {
  if (isPlainObject(value)) return value;
  try {
    if (Object.prototype.toString.call(value) !== '[object Object]' || isError(value)) return undefined;
    const shown = standInFor(value as object, breadth, size);
    return isObject(shown) ? shown : undefined;
  } catch {
    return undefined;
  }
}

/** For a value that was given as fields, whatever it is. A falsy one, as from `isKnown && { … }`, is none. */
export function asFields(value: unknown, rules: ValueRules): object | undefined {
  if (!value) return undefined;
  return fieldsIn(value, rules) ?? (isError(value) ? { err: value } : { value });
}

/** A top-level field as it is to be logged: read safely and through its serializer. */
export function readField(fields: object, name: string, serializers: Serializers): unknown {
  try {
    return serializers.apply(name, (fields as Fields)[name]);
  } catch (error) {
    return unreadable(error);
  }
}

/** The names of an object's fields. An object that refuses to list them has none. */
export function namesOf(fields: object): string[] {
  try {
    return Object.keys(fields);
  } catch {
    return [];
  }
}

/** All of an entry's fields, each once, the nearest winning. They are serialized, but live and **not redacted**. */
export function fieldsOf(entry: Entry): Fields {
  const merged: Fields = {};
  const { names, values } = entry.configFields.under(entry.contextFields).under(entry.childFields);
  for (let index = 0; index < names.length; index++) setField(merged, names[index], values[index]);
  const { callFields } = entry;
  if (callFields === undefined) return merged;
  for (const name of namesOf(callFields)) {
    if (entry.messageIsField && name === 'msg') continue;
    const value = readField(callFields, name, entry.serializers);
    if (value !== undefined) setField(merged, name, value);
  }
  return merged;
}
