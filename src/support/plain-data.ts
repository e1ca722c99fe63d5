/** Also true for an object with no prototype, and for one from another `vm` context, as under Jest. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  try {
    const prototype = Object.getPrototypeOf(value);
    return prototype === Object.prototype || prototype === null || Object.getPrototypeOf(prototype) === null;
  } catch {
    return false;
  }
}

/** Compares plain objects and arrays by content, and all else by identity. An undefined key counts as absent. */
export function isSameData(one: unknown, other: unknown): boolean {
  if (one === other) return true;
  if (Array.isArray(one) && Array.isArray(other)) {
    return one.length === other.length && one.every((item, index) => isSameData(item, other[index]));
  }
  if (!isPlainObject(one) || !isPlainObject(other)) return false;
  return [...Object.keys(one), ...Object.keys(other)].every((key) => isSameData(one[key], other[key]));
}

/** `Map`, `Promise`, `Date` and the like, for an object whose content is not in its keys. */
export function builtInKind(value: object): string | undefined {
  const kind = Object.prototype.toString.call(value).slice('[object '.length, -1);
  return kind === 'Object' || kind === 'Module' ? undefined : kind;
}
