import type { Fields } from '../../record/record.js';
import type { Escape } from '../text/escapes.js';
import { cutTo } from './text.js';

const LONGEST_NAME = 32;
const TRUNCATED = ' truncated="true"';
/** A value is cut rather than left out if this much of it fits. */
const LEAST_VALUE = 16;

export type Parameter = readonly [name: string, value: string];

/** Structured data has no nesting: objects become dotted names, and arrays a text of JSON. */
export function addParameters(all: Parameter[], fields: Fields, escaper: Escape, prefix = ''): void {
  for (const [key, value] of Object.entries(fields)) {
    if (value === undefined) continue;
    const name = prefix + key;
    const isNested = typeof value === 'object' && value !== null && !Array.isArray(value);
    // What lies deeper than a name can tell stays together as JSON.
    const inner = isNested ? Object.keys(value) : [];
    if (inner.length > 0 && inner.every((each) => name.length + each.length < LONGEST_NAME)) {
      addParameters(all, value as Fields, escaper, `${name}.`);
    } else {
      const text = escaper(typeof value === 'string' ? value : JSON.stringify(value));
      all.push([name.slice(0, LONGEST_NAME).replace(/[^!-~]|[="\]]/g, '_') || '_', text.replace(/["\\\]]/g, '\\$&')]);
    }
  }
}

/** One element, well formed even when it must be cut to `room` bytes; or `-` for none. */
export function element(id: string, parameters: readonly Parameter[], room: number): string {
  if (parameters.length === 0) return '-';
  let text = `[${id}`;
  for (const [name, value] of parameters) text += ` ${name}="${value}"`;
  if (text.length * 3 < room || Buffer.byteLength(text) < room) return `${text}]`;

  // The shortest are served first, so that one huge value does not crowd out the rest.
  const kept = new Map<Parameter, string>();
  let left = room - id.length - TRUNCATED.length - 2;
  if (left < 0) return '-';
  for (const parameter of [...parameters].sort((one, other) => one[1].length - other[1].length)) {
    const [name, value] = parameter;
    const allowed = left - name.length - 4;
    if (allowed < Math.min(LEAST_VALUE, Buffer.byteLength(value))) continue;
    const cut = cutTo(value, allowed);
    // A cut may fall inside an escape.
    const written = ` ${name}="${cut === value ? cut : cut.replace(/(?<!\\)((?:\\\\)*)\\(?=…$)/, '$1')}"`;
    kept.set(parameter, written);
    left -= Buffer.byteLength(written);
  }
  return `[${id}${parameters.map((parameter) => kept.get(parameter) ?? '').join('')}${TRUNCATED}]`;
}
