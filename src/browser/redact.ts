import type { Key } from '../record/key.js';
import { type PathRules, REDACTED, type Redaction } from '../record/redaction.js';

const MAX_DEPTH = 32;
/** Shared references could otherwise make the copy grow without bound. */
const MAX_OBJECTS = 10_000;

function membersOf(value: object): [unknown, unknown][] {
  if (value instanceof Map || value instanceof Headers || value instanceof URLSearchParams) return [...value];
  if (value instanceof Set) return Object.entries([...value]);
  // An error's message, stack and cause are not enumerable.
  const names = value instanceof Error ? ['name', 'stack', ...Object.getOwnPropertyNames(value)] : Object.keys(value);
  return names.map((name) => [name, value[name as keyof object]]);
}

/** A copy of `root` without its secrets. */
export function redacted(root: unknown, redaction: Redaction): unknown {
  let budget = MAX_OBJECTS;

  function copy(value: unknown, paths: PathRules | undefined, ancestors: readonly object[]): unknown {
    if (typeof value === 'string' || value instanceof URL) return redaction.scrub(String(value));
    if (typeof value !== 'object' || value === null || value instanceof Date || ArrayBuffer.isView(value)) return value;
    if (ancestors.includes(value)) return '[Circular]';
    if (ancestors.length >= MAX_DEPTH || --budget < 0) return '[Truncated]';
    const members = membersOf(value).map(([key, member]) => {
      const name = String(key);
      const inside = paths?.inside(name);
      const isSecret = inside?.isSecret || redaction.hides({ name } as Key);
      return [name, isSecret ? REDACTED : copy(member, inside, [...ancestors, value])] as const;
    });
    return Array.isArray(value) || value instanceof Set ? members.map(([, item]) => item) : Object.fromEntries(members);
  }

  return copy(root, redaction.paths, []);
}
