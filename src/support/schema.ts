import { ConfigError, type Fault, mismatch, type Path } from './faults.js';
import { builtInKind } from './plain-data.js';
import { messageOf } from './problem.js';
import { didYouMean } from './suggest.js';
import { type Duration, type Size, toBytes, toMilliseconds } from './units.js';

export type JsonSchema = Record<string, unknown>;

/** One description of a setting that yields its type, its run-time check and its JSON Schema. */
export interface Schema<Value> {
  /** What is allowed, in words that follow "expected". */
  readonly expected: string;
  /** Whether a value is of the right broad kind. A union picks its member by this. */
  resembles(value: unknown): boolean;
  check(value: unknown, path: Path, faults: Fault[]): void;
  /** Undefined for what a file cannot hold, such as a function. */
  json(): JsonSchema | undefined;
  readonly isRequired?: boolean;
  /** Never set: it only carries the type. */
  readonly value?: Value;
}

export type Shape = Record<string, Schema<unknown>>;
export type Infer<S> = S extends Schema<infer Value> ? Value : never;
type Flat<T> = { [Key in keyof T]: T[Key] } & {};
export type InferShape<S extends Shape> = Flat<
  { [Key in keyof S as S[Key] extends { isRequired: true } ? Key : never]: Infer<S[Key]> } & {
    [Key in keyof S as S[Key] extends { isRequired: true } ? never : Key]?: Infer<S[Key]> | undefined;
  }
>;

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** A Promise, a Map or a Set has no keys to object to, and would pass for an empty object. */
const hasKeys = (value: unknown): value is Record<string, unknown> =>
  isObject(value) && builtInKind(value) === undefined;

export function leaf<Value>(expected: string, accepts: (value: unknown) => boolean, json?: JsonSchema): Schema<Value> {
  return {
    expected,
    resembles: accepts,
    check(value, path, faults) {
      if (!accepts(value)) faults.push(mismatch(value, path, expected));
    },
    json: () => json,
  };
}

const isText = (value: unknown): value is string => typeof value === 'string';

export const anything: Schema<unknown> = leaf('any value', () => true, {});
export const flag: Schema<boolean> = leaf('true or false', (value) => typeof value === 'boolean', { type: 'boolean' });
export const text: Schema<string> = leaf('text', isText, { type: 'string' });
export const nonEmptyText: Schema<string> = leaf('text that is not empty', (value) => isText(value) && value !== '', {
  type: 'string',
  minLength: 1,
});

export function callback<Callback>(): Schema<Callback> {
  return leaf('a function', (value) => typeof value === 'function');
}

export function integer(minimum: number, maximum = Number.MAX_SAFE_INTEGER): Schema<number> {
  const range = maximum === Number.MAX_SAFE_INTEGER ? `of at least ${minimum}` : `from ${minimum} to ${maximum}`;
  const accepts = (value: unknown): boolean =>
    typeof value === 'number' && Number.isInteger(value) && value >= minimum && value <= maximum;
  return leaf(`a whole number ${range}`, accepts, { type: 'integer', minimum, maximum });
}

function measure(expected: string, read: (value: Size) => number, minimum: number, maximum: number): Schema<Size> {
  const accepts = (value: unknown): boolean =>
    (typeof value === 'number' || isText(value)) && read(value) >= minimum && read(value) <= maximum;
  return leaf(expected, accepts, { type: ['number', 'string'], minimum });
}

export function size(minimum = 1, maximum = Number.MAX_SAFE_INTEGER): Schema<Size> {
  const range = maximum === Number.MAX_SAFE_INTEGER ? `at least ${minimum}` : `${minimum} to ${maximum}`;
  return measure(`a size of ${range} bytes, as a number or as text like "100MB"`, toBytes, minimum, maximum);
}

export function duration(minimum = 1, maximum = Number.MAX_SAFE_INTEGER): Schema<Duration> {
  const range = maximum === Number.MAX_SAFE_INTEGER ? `at least ${minimum}` : `${minimum} to ${maximum}`;
  return measure(`a time of ${range} ms, as a number or as text like "5s" or "14d"`, toMilliseconds, minimum, maximum);
}

export function oneOf<const Name extends string>(names: readonly Name[]): Schema<Name> {
  const expected = `one of ${names.join(', ')}`;
  return {
    expected,
    resembles: isText,
    check(value, path, faults) {
      if (names.includes(value as Name)) return;
      faults.push(mismatch(value, path, expected, isText(value) ? didYouMean(value, names) : ''));
    },
    json: () => ({ enum: names }),
  };
}

export function list<Item>(item: Schema<Item>): Schema<readonly Item[]> {
  return {
    expected: 'a list',
    resembles: Array.isArray,
    check(value, path, faults) {
      if (!Array.isArray(value)) faults.push(mismatch(value, path, 'a list'));
      else for (const [index, member] of value.entries()) item.check(member, [...path, index], faults);
    },
    json: () => item.json() && { type: 'array', items: item.json() },
  };
}

/** An object with keys of the user's choice. */
export function dictionary<Item>(item: Schema<Item>): Schema<Record<string, Item>> {
  return {
    expected: 'an object',
    resembles: hasKeys,
    check(value, path, faults) {
      if (!hasKeys(value)) faults.push(mismatch(value, path, 'an object'));
      else for (const [key, member] of Object.entries(value)) item.check(member, [...path, key], faults);
    },
    json: () => item.json() && { type: 'object', additionalProperties: item.json() },
  };
}

/** The search for the nearest key is slow, and nobody reads more. */
const MAX_HINTS = 100;

/** An object with known keys, each optional unless `required`. */
export function object<S extends Shape>(shape: S): Schema<InferShape<S>> {
  const keys = Object.keys(shape);
  const expected = `an object with ${keys.join(', ')}`;
  return {
    expected,
    resembles: hasKeys,
    check(value, path, faults) {
      if (!hasKeys(value)) return void faults.push(mismatch(value, path, expected));
      for (const key of Object.keys(value)) {
        if (Object.hasOwn(shape, key)) continue;
        const hint = faults.length < MAX_HINTS ? didYouMean(key, keys) : '';
        const message = `is not a known key.${hint} Allowed: ${keys.join(', ')}.`;
        faults.push({ path: [...path, key], message });
      }
      for (const key of keys) {
        if (value[key] !== undefined || shape[key].isRequired) shape[key].check(value[key], [...path, key], faults);
      }
    },
    json() {
      const properties = keys.map((key) => [key, shape[key].json()] as const).filter(([, json]) => json !== undefined);
      const needed = keys.filter((key) => shape[key].isRequired);
      if (needed.some((key) => shape[key].json() === undefined)) return undefined;
      return {
        type: 'object',
        properties: Object.fromEntries(properties),
        ...(needed.length > 0 && { required: needed }),
        additionalProperties: false,
      };
    },
  };
}

export function union<Members extends Schema<unknown>[]>(...members: Members): Schema<Infer<Members[number]>> {
  const expected = members.map((member) => member.expected).join(', or ');
  return {
    expected,
    resembles: (value) => members.some((member) => member.resembles(value)),
    check(value, path, faults) {
      const member = members.find((candidate) => candidate.resembles(value));
      if (member === undefined) faults.push(mismatch(value, path, expected));
      else member.check(value, path, faults);
    },
    json: () => ({ anyOf: members.map((member) => member.json()).filter((json) => json !== undefined) }),
  };
}

export function required<Value>(schema: Schema<Value>): Schema<Value> & { readonly isRequired: true } {
  return { ...schema, isRequired: true };
}

/** Adds the help that an editor shows. */
export function about<S extends Schema<unknown>>(description: string, schema: S): S {
  return { ...schema, json: () => schema.json() && { description, ...schema.json() } };
}

/** Adds a rule that runs on a value of the right shape. It objects by returning the rest of a sentence, or by throwing. */
export function refined<Value>(schema: Schema<Value>, objection: (value: Value) => string | undefined): Schema<Value> {
  return {
    ...schema,
    check(value, path, faults) {
      const known = faults.length;
      schema.check(value, path, faults);
      if (faults.length > known) return;
      try {
        const message = objection(value as Value);
        if (message !== undefined) faults.push({ path, message });
      } catch (error) {
        faults.push({ path, message: `is wrong: ${messageOf(error)}` });
      }
    },
  };
}

export function faultsOf(schema: Schema<unknown>, value: unknown): Fault[] {
  const faults: Fault[] = [];
  schema.check(value, [], faults);
  return faults;
}

/** `subject` names what was checked, as in "config" or "options of monitor()". */
export function assertValid<Value>(schema: Schema<Value>, value: unknown, subject: string): asserts value is Value {
  const faults = faultsOf(schema, value);
  if (faults.length > 0) throw new ConfigError(subject, faults);
}
