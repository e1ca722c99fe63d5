import type { Config } from '../logger/config-schema.js';
import type { Redaction } from '../record/redaction.js';
import type { SerializerTable } from '../record/serializers.js';
import { isPlainObject } from '../support/plain-data.js';
import { contextFields } from './context.js';
import { printf } from './printf.js';
import { redacted } from './redact.js';

/** By rank. `console.trace` would add a stack to each line. */
const METHODS = ['debug', 'debug', 'debug', 'debug', 'info', 'warn', 'error', 'error'] as const;

/** All that a logger adds to the arguments of a call. */
interface Surroundings {
  readonly config: Config;
  readonly redaction: Redaction | undefined;
  readonly name: string;
  readonly fields: object;
  readonly serializers: SerializerTable;
}

/** Parts the fields of a call from its text and the operands of that. */
function readCall(args: readonly unknown[], isPrintf: boolean): { fields: object; text: unknown[] } {
  const text = [...args];
  const fields: Record<string, unknown> = {};
  while (text.length > 0) {
    if (typeof text[0] === 'function') text[0] = text[0]();
    if (isPlainObject(text[0])) Object.assign(fields, text.shift());
    else if (text[0] instanceof Error && fields.err === undefined) fields.err = text.shift();
    else break;
  }
  if (text.length === 2 && !isPrintf && isPlainObject(text[1])) Object.assign(fields, text.pop());
  if (text.length === 0 && fields.err instanceof Error) text.push(fields.err.message);
  return { fields, text };
}

/** Hands one call to the console, which shows objects and errors better than any text could. */
export function print(rank: number, args: readonly unknown[], isPrintf: boolean, around: Surroundings): void {
  const { config, redaction, name, serializers } = around;
  const hide = (value: unknown): unknown => (redaction === undefined ? value : redacted(value, redaction));
  const call = readCall(args, isPrintf);
  const layers = { ...config.fields, ...contextFields(), ...config.mixin?.(), ...around.fields, ...call.fields };
  const fields = Object.entries(layers)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => [key, Object.hasOwn(serializers, key) ? serializers[key](value) : value]);

  let text = call.text.map(hide);
  if (typeof text[0] === 'string' && isPrintf) text = ['%s', ...printf(text[0], text.slice(1)).map(hide)];
  // A lone text is no template, or it could swallow the fields.
  else if (typeof text[0] !== 'string') text = ['', ...text];
  else if (text.length === 1) text = ['%s', text[0]];

  const [template, ...operands] = text;
  const head = name === '' ? [template] : [`[%s] ${template}`, name];
  console[METHODS[rank]](...head, ...operands, ...(fields.length === 0 ? [] : [hide(Object.fromEntries(fields))]));
}
