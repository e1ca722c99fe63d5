import { bind } from '../format/bind.js';
import { type Bindings, NO_BINDINGS } from '../record/bindings.js';
import { type Context, currentContext, runInContext } from '../record/context.js';
import { DEFAULT_RULES } from '../record/entry.js';
import { NO_SERIALIZERS, type Serializers } from '../record/serializers.js';

/** Runs `work`, and adds `fields` to every line that any logger writes inside it, across awaits and callbacks. */
export function withContext<Result>(fields: object, work: () => Result): Result {
  const parent = currentContext();
  const own = bind(fields, NO_SERIALIZERS, DEFAULT_RULES);
  return runInContext({ fields: parent === undefined ? own : parent.fields.under(own), given: fields, parent }, work);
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
