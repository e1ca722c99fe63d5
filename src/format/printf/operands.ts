import { inspect, types } from 'node:util';
import type { ValueRules } from '../../record/entry.js';
import { REDACTED } from '../../record/redaction.js';
import { messageOf } from '../../support/problem.js';
import { isError } from '../json/stand-ins.js';
import { jsonOf, plainCopy } from '../snapshot.js';
import { type Directive, printNumber } from './numbers.js';

const isComposite = (value: unknown): value is object => typeof value === 'object' && value !== null;

/** An object's class, or what `typeof` says. */
export function typeName(value: unknown): string {
  if (!isComposite(value)) return value === null ? 'null' : typeof value;
  try {
    const { name } = Object.getPrototypeOf(value).constructor;
    return typeof name === 'string' && name !== '' ? name : 'Object';
  } catch {
    return 'Object';
  }
}

/** What a class says of itself, as Go's `String` method does. */
function ownText(value: object): string | undefined {
  try {
    if (Array.isArray(value) || ArrayBuffer.isView(value)) return undefined;
    const text: unknown = value.toString();
    return typeof text === 'string' && !text.startsWith('[object ') ? text : undefined;
  } catch {
    return undefined;
  }
}

/** `%v`: text as it is, an error's message, a date in ISO form, and other objects as JSON. */
export function naturalText(value: unknown, rules: ValueRules): string {
  if (!isComposite(value) && typeof value !== 'function') return String(value);
  if (isError(value)) return messageOf(value);
  const json = jsonOf(value, rules);
  if (json.startsWith('"')) return JSON.parse(json);
  // An object's own text could give away what redaction has just hidden.
  return (json.includes(REDACTED) ? undefined : ownText(value)) ?? json;
}

function inspected(value: unknown, rules: ValueRules): string {
  const shown = isComposite(value) || typeof value === 'function' ? plainCopy(value, rules) : value;
  const unlimited = { depth: null, maxArrayLength: null, maxStringLength: null };
  return inspect(shown, { ...unlimited, breakLength: Number.POSITIVE_INFINITY, compact: true });
}

function bytesOf(value: Uint8Array, { size }: ValueRules): Buffer {
  return Buffer.from(value.buffer, value.byteOffset, Math.min(value.byteLength, size));
}

function textOf(value: unknown, { precision }: Directive, rules: ValueRules): string {
  const text = types.isUint8Array(value) ? bytesOf(value, rules).toString() : naturalText(value, rules);
  if (precision === undefined) return text;
  // Scrubbed first, since a pattern no longer matches a secret that has been cut short.
  const scrubbed = typeof value === 'string' ? (rules.redaction?.scrub(text) ?? text) : text;
  return [...scrubbed.slice(0, precision * 2)].slice(0, precision).join('');
}

function hexadecimal(value: unknown, { verb, flags, precision }: Directive, rules: ValueRules): string | undefined {
  const bytes = typeof value === 'string' ? Buffer.from(rules.redaction?.scrub(value) ?? value) : value;
  if (!types.isUint8Array(bytes)) return undefined;
  const mark = flags.includes('#') ? '0x' : '';
  const digits = bytesOf(bytes, rules).toString('hex', 0, precision);
  const text = mark + (flags.includes(' ') ? digits.replace(/..(?!$)/g, `$& ${mark}`) : digits);
  return verb === 'X' ? text.toUpperCase() : text;
}

function character(code: number, verb: string): string {
  if (verb === 'U') return `U+${code.toString(16).toUpperCase().padStart(4, '0')}`;
  const text = code > 0x10ffff ? '\ufffd' : String.fromCodePoint(code);
  return verb === 'c' ? text : `'${text === "'" ? "\\'" : JSON.stringify(text).slice(1, -1)}'`;
}

/** One operand, not yet padded with spaces. Undefined if the verb is not for such a value. */
export function printOperand(value: unknown, directive: Directive, rules: ValueRules): string | undefined {
  const { verb, flags } = directive;
  if (typeof value === 'number' || typeof value === 'bigint') {
    const text = printNumber(value, directive);
    if (text !== undefined) return text;
    const code = Number(value);
    if ('cqU'.includes(verb) && Number.isInteger(code) && code >= 0) return character(code, verb);
  }
  switch (verb) {
    case 'v':
    case 'w':
      if (flags.includes('#')) return inspected(value, rules);
      if (flags.includes('+') && isError(value)) return naturalText(value.stack ?? value, rules);
      return types.isUint8Array(value) ? naturalText(value, rules) : textOf(value, directive, rules);
    case 's':
      return textOf(value, directive, rules);
    case 'q':
      return JSON.stringify(textOf(value, directive, rules));
    case 'x':
    case 'X':
      return hexadecimal(value, directive, rules);
    case 't':
      return typeof value === 'boolean' ? String(value) : undefined;
    case 'T':
      return typeName(value);
    case 'j':
      return value === undefined ? 'undefined' : jsonOf(value, rules);
    case 'o':
    case 'O':
      return inspected(value, rules);
    default:
      return undefined;
  }
}
