import { deliveryShape } from '../delivery/settings.js';
import { formatSchema } from '../format/formats.js';
import type { OutputType } from '../outputs/output-type.js';
import { OUTPUT_TYPES, type OutputTypeName } from '../outputs/output-types.js';
import { levelSchema } from '../record/levels.js';
import { redactRuleSchema } from '../record/redaction.js';
import type { Serializer } from '../record/serializers.js';
import { mismatch } from '../support/faults.js';
import type { Problem } from '../support/problem.js';
import {
  about,
  anything,
  callback,
  dictionary,
  duration,
  flag,
  type Infer,
  type InferShape,
  integer,
  isObject,
  type JsonSchema,
  list,
  nonEmptyText,
  object,
  oneOf,
  refined,
  required,
  type Schema,
  size,
  text,
  union,
} from '../support/schema.js';
import { LONGEST_TIMER_MS } from '../support/timers.js';
import { valveShape } from './valves/valves.js';

const MAX_GROUP_DEPTH = 64;

const callerRuleSchema = object({
  file: about('A pattern for the full path, or the path from the working directory. * matches anything.', text),
  function: about('A pattern for the name of the function. * matches anything.', text),
  level: required(levelSchema),
  compat: about("Go's exact names, in place of patterns.", object({ function: text, package: text })),
});
export type CallerRule = Infer<typeof callerRuleSchema>;

/** What the top of a config, a group and an output all have. */
const nodeShape = {
  level: levelSchema,
  callers: about('Levels by call site. The first match wins.', list(callerRuleSchema)),
  format: formatSchema,
  ...deliveryShape,
};

const groupShape = {
  ...nodeShape,
  names: about(
    'Only these loggers and those below them. "" is the unnamed logger; "!name" leaves one out.',
    list(text),
  ),
};

const outputShape = { id: about('Names the output in stats() and in problems.', nonEmptyText), ...groupShape };

/** One destination. */
export type OutputConfig = {
  [Name in OutputTypeName]: { type: Name } & InferShape<typeof outputShape> &
    InferShape<ReturnType<(typeof OUTPUT_TYPES)[Name]>['options']>;
}[OutputTypeName];

/** Narrows what reaches its outputs, and hands its format and delivery down to them. */
export interface GroupConfig extends InferShape<typeof groupShape> {
  type?: undefined;
  outputs: readonly (OutputConfig | GroupConfig)[];
}

const TYPE_NAMES = Object.keys(OUTPUT_TYPES) as OutputTypeName[];

function schemaOfType(name: OutputTypeName): Schema<unknown> {
  const type: OutputType = OUTPUT_TYPES[name]();
  const keys = object({ type: required(oneOf([name])), ...type.options, ...outputShape });
  return refined(keys, (options) => type.objection?.(options));
}

const outputOrGroup: Schema<OutputConfig | GroupConfig> = {
  expected: 'an output, which has a "type", or a group, which has "outputs"',
  resembles: isObject,
  check(value, path, faults) {
    if (!isObject(value)) faults.push(mismatch(value, path, this.expected));
    else if (path.length > MAX_GROUP_DEPTH * 2)
      faults.push({ path, message: `is nested over ${MAX_GROUP_DEPTH} deep.` });
    else if (value.type === undefined && value.outputs !== undefined) groupSchema.check(value, path, faults);
    else if (TYPE_NAMES.includes(value.type as never)) schemaOfType(value.type as never).check(value, path, faults);
    else oneOf(TYPE_NAMES).check(value.type, [...path, 'type'], faults);
  },
  json: () => ({ $ref: '#/definitions/output' }),
};

const groupSchema = object({ ...groupShape, outputs: required(list(outputOrGroup)) });

const configShape = {
  ...nodeShape,
  loggers: about('Levels by logger name. The nearest ancestor wins.', dictionary(levelSchema)),
  fields: about('Fields for every record.', dictionary(anything)),
  mixin: callback<() => object | undefined>(),
  serializers: dictionary(callback<Serializer>()),
  redact: about('Keys, dotted paths and patterns whose values are hidden.', list(redactRuleSchema)),
  source: about('Adds the call site to records: to all, or to those of some levels.', union(flag, levelSchema)),
  limits: about(
    'Bounds on one record.',
    object({ depth: integer(1, 256), breadth: integer(1), size: size(1024, 2 ** 26) }),
  ),
  ...valveShape,
  outputs: about('Where records go. Default: the console.', list(outputOrGroup)),
  exitTimeout: about(
    'The longest that an exit or a flush waits for a remote or dropping output.',
    duration(0, LONGEST_TIMER_MS),
  ),
  onError: callback<(problem: Problem) => void>(),
  compat: about("The only logger names there are, as in jeanphorn's log4go.", object({ categories: list(text) })),
};

export const configSchema: Schema<Config> = object(configShape);

export interface Config extends InferShape<typeof configShape> {}

export function configJsonSchema(): JsonSchema {
  const { properties, ...rest } = configSchema.json() as JsonSchema;
  const kinds = [...TYPE_NAMES.map(schemaOfType), groupSchema].map((schema) => schema.json());
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'Lastline config',
    ...rest,
    properties: { $schema: { type: 'string' }, ...(properties as JsonSchema) },
    definitions: { output: { anyOf: kinds.filter((kind) => kind !== undefined) } },
  };
}
