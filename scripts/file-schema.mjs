// The JSON Schema of a config file: that of a config, and what only a file can hold.

const VARIABLE = { type: 'string', pattern: '\\$\\{[A-Za-z_]' };
const OCTAL = { type: 'string', pattern: '^0o?[0-7]+$' };
const OUTPUT_KEYS = ['id', 'level', 'callers', 'names', 'format', 'delivery', 'flushEvery', 'overflow', 'buffer'];

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));

const isFixedScalar = ({ enum: words, type, pattern }) =>
  words !== undefined || pattern !== undefined || [type].flat().some((each) => /integer|number|boolean/.test(each));

/** A variable may stand for any value that is not a list or an object. */
function withVariables(schema, key) {
  // Editors choose an output's keys by its type, which a variable would leave open.
  if (typeof schema !== 'object' || key === 'type') return schema;
  const { description, properties, additionalProperties, items, anyOf } = schema;
  if (isFixedScalar(schema)) return { description, anyOf: [schema, VARIABLE, ...(key === 'mode' ? [OCTAL] : [])] };
  return {
    ...schema,
    properties: properties && mapValues(properties, withVariables),
    additionalProperties: withVariables(additionalProperties),
    items: withVariables(items),
    anyOf: anyOf?.map((member) => withVariables(member)),
  };
}

function customOutput({ properties: ofAnother }) {
  return {
    type: 'object',
    properties: {
      type: { enum: ['custom'] },
      name: { description: 'A key of the option "outputs", with which the file is read.', type: 'string' },
      options: { description: "Given to the output's factory.", type: 'object' },
      ...Object.fromEntries(OUTPUT_KEYS.map((key) => [key, ofAnother[key]])),
    },
    required: ['type', 'name'],
    additionalProperties: false,
  };
}

export function fileSchema(schema) {
  const kinds = schema.definitions.output.anyOf;
  return {
    ...withVariables(schema),
    definitions: { output: withVariables({ anyOf: [...kinds, customOutput(kinds[0])] }) },
  };
}
