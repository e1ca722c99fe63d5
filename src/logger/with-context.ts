import { bind } from '../format/bind.js';
import { asFields, namesOf } from '../format/fields.js';
import { readSafely, setField } from '../format/json/stand-ins.js';
import { type Bindings, NO_BINDINGS } from '../record/bindings.js';
import { type Context, currentContext, runInContext } from '../record/context.js';
import { DEFAULT_RULES } from '../record/entry.js';
import type { Fields } from '../record/record.js';
import { NO_SERIALIZERS, type Serializers } from '../record/serializers.js';

/** A job that starts the next from inside its own context nests without end, so deeper contexts replace their parent. */
const MAX_DEPTH = 32;

/** Runs `work`, and adds `fields` to every line that any logger writes inside it, across awaits and callbacks. */
export function withContext<Result>(fields: object, work: () => Result): Result {
  const parent = currentContext();
  const own = bind(fields, NO_SERIALIZERS, DEFAULT_RULES);
  if (parent === undefined) return runInContext({ fields: own, given: fields, parent, depth: 0 }, work);
  const inner: Context = { fields: parent.fields.under(own), given: fields, parent, depth: parent.depth + 1 };
  return runInContext(inner.depth > MAX_DEPTH ? inPlaceOf(parent, inner) : inner, work);
}

function inPlaceOf(outer: Context, inner: Context): Context {
  const given: Fields = {};
  for (const context of [outer, inner]) {
    const layer = asFields(context.given, DEFAULT_RULES) ?? {};
    for (const name of namesOf(layer)) {
      const value = readSafely(layer, name);
      if (value !== undefined) setField(given, name, value);
    }
  }
  return { fields: inner.fields, given, parent: outer.parent, depth: outer.depth };
}

const serialized = new WeakMap<Context, { readonly by: Serializers; readonly fields: Bindings }>();

/** A context belongs to no logger, so a logger's serializers are applied when it first logs there. */
export function fieldsOfContext(context: Context | undefined, serializers: Serializers): Bindings {
  if (context === undefined) return NO_BINDINGS;
  const { fields } = context;
  if ((fields.mask & serializers.mask) === 0 || !fields.names.some((name) => name in serializers.table)) return fields;
  let known = serialized.get(context);
  if (known?.by !== serializers) {
    const own = bind(context.given, serializers, DEFAULT_RULES);
    known = { by: serializers, fields: fieldsOfContext(context.parent, serializers).under(own) };
    serialized.set(context, known);
  }
  return known.fields;
}
