import { format as consoleFormat, types } from 'node:util';
import { connectionSummary, isError } from '../format/json/stand-ins.js';
import { naturalText } from '../format/printf/operands.js';
import { jsonOf, plainCopy } from '../format/snapshot.js';
import type { ValueRules } from '../record/entry.js';
import type { Fields } from '../record/record.js';
import { isPlainObject } from '../support/plain-data.js';

/** How much `console.log` shows: levels of nesting, the same for `%o`, and members of a collection. */
const SHOWN_DEPTH = 2;
const SHOWN_DEPTH_IN_FULL = 4;
const SHOWN_MEMBERS = 100;

/** The verbs of a text that each take an argument. */
export function verbsIn(text: unknown): string[] {
  if (typeof text !== 'string' || !text.includes('%')) return [];
  return (text.match(/%[sdifjoOc%]/g) ?? []).filter((verb) => verb !== '%%');
}

/** Runs no getter, as `console.log` runs none. */
function shownMembers(value: object): unknown[] {
  if (ArrayBuffer.isView(value)) return [];
  if (!Array.isArray(value) && !types.isMap(value) && !types.isSet(value)) {
    return Reflect.ownKeys(value).map((key) => Object.getOwnPropertyDescriptor(value, key)?.value);
  }
  const members: unknown[] = [];
  for (const member of value.values()) if (members.push(member) === SHOWN_MEMBERS) break;
  return members;
}

function showsConnection(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  if (connectionSummary(value as Fields) !== undefined) return true;
  return depth > 0 && shownMembers(value).some((member) => showsConnection(member, depth - 1));
}

/** The value as a field would show it, in a form that prints much as the value itself would. */
function safeCopy(value: object, verb: string | undefined, rules: ValueRules): unknown {
  if (types.isDate(value) || ArrayBuffer.isView(value)) return value;
  if (!isError(value)) {
    const mayHaveText = verb === '%s' && !isPlainObject(value) && !Array.isArray(value);
    return mayHaveText ? naturalText(value, rules) : plainCopy(value, rules);
  }
  const { type: _, message, stack, ...rest } = plainCopy(value, rules) as Fields;
  return Object.assign(new Error(String(message)), { stack }, rest);
}

/** An object that is printed into the message must not show what a field would hide, nor be walked without end. */
function printable(value: unknown, verb: string | undefined, rules: ValueRules): unknown {
  if ((typeof value !== 'object' && typeof value !== 'function') || value === null) return value;
  const needsCopy =
    rules.redaction !== undefined ||
    showsConnection(value, verb === '%o' ? SHOWN_DEPTH_IN_FULL : SHOWN_DEPTH) ||
    (verb === '%j' && jsonOf(value, rules).includes('[Truncated'));
  return needsCopy ? safeCopy(value, verb, rules) : value;
}

/** What `console.log` would print. Never throws. */
export function consoleText(values: unknown[], rules: ValueRules): string {
  try {
    const verbs = verbsIn(values[0]);
    return consoleFormat(...values.map((value, index) => printable(value, verbs[index - 1], rules)));
  } catch {
    return values.map((value) => (typeof value === 'string' ? value : jsonOf(value, rules))).join(' ');
  }
}
