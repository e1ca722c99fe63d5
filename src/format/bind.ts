import { Bindings, NO_BINDINGS } from '../record/bindings.js';
import type { ValueRules } from '../record/entry.js';
import { bitOf } from '../record/key.js';
import type { Serializers } from '../record/serializers.js';
import { namesOf, readField } from './fields.js';
import { plainCopy } from './snapshot.js';

/** Reads fields now, for lines to come. They are redacted when written, by the config in force then. */
export function bind(fields: unknown, serializers: Serializers, rules: ValueRules): Bindings {
  if (typeof fields !== 'object' || fields === null) return NO_BINDINGS;
  const names = namesOf(fields);
  const values: unknown[] = new Array(names.length);
  let count = 0;
  let mask = 0;
  for (const name of names) {
    const value = readField(fields, name, serializers);
    if (value === undefined) continue;
    const isLive = typeof value === 'object' && value !== null;
    names[count] = name;
    values[count++] = isLive ? plainCopy(value, { ...rules, redaction: undefined }) : value;
    mask |= bitOf(name);
  }
  if (count === 0) return NO_BINDINGS;
  if (count < names.length) names.length = values.length = count;
  return new Bindings(names, values, mask);
}
