import { Bindings, NO_BINDINGS } from '../record/bindings.js';
import type { ValueRules } from '../record/entry.js';
import { bitOf } from '../record/key.js';
import { Serializers } from '../record/serializers.js';
import { asFields, namesOf, readField } from './fields.js';
import { plainCopy } from './snapshot.js';

/** Quicker than asking for the prototype. */
function isLiteral(value: unknown): value is object {
  try {
    return value?.constructor === Object;
  } catch {
    return false;
  }
}

/** Reads fields now, for lines to come. They are redacted when written, by the config in force then. */
export function bind(given: unknown, serializers: Serializers, rules: ValueRules): Bindings {
  const fields = isLiteral(given) ? given : asFields(given, rules);
  if (fields === undefined) return NO_BINDINGS;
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

/** Puts fields that were bound under the serializers `before` through those that have been added since. */
export function rebind(bound: Bindings, before: Serializers, now: Serializers, rules: ValueRules): Bindings {
  if (now === before || (bound.mask & now.mask) === 0) return bound;
  const added = Object.entries(now.table).filter(([name]) => bound.has(name) && !(name in before.table));
  if (added.length === 0) return bound;
  const fields = Object.fromEntries(bound.names.map((name, index) => [name, bound.values[index]]));
  return bind(fields, new Serializers(Object.fromEntries(added)), rules);
}
