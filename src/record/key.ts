import type { Constant } from '../support/line.js';

const MAX_KEYS = 4096;
const MAX_KEY_LENGTH = 64;
/** A full cache is emptied after this many misses, so that it follows a program whose keys change. */
const MISSES_BEFORE_RESET = 200_000;

/** The keys that some format writes itself. A key's place here is its bit in `Key.core`. */
const CORE_KEYS = ['level', 'time', 'msg', 'logger', 'name', 'pid', 'hostname', 'source', 'host', 'threadId'] as const;
type CoreKey = (typeof CORE_KEYS)[number];

export function coreKeys(...names: CoreKey[]): number {
  return names.reduce((mask, name) => mask | (1 << CORE_KEYS.indexOf(name)), 0);
}

/** One of 30 bits. Sets of names whose bits do not meet have no name in common. */
export function bitOf(name: string): number {
  const { length } = name;
  if (length === 0) return 1;
  return (
    1 << ((length * 7 + name.charCodeAt(0) * 3 + name.charCodeAt(length >> 1) + name.charCodeAt(length - 1) * 5) % 30)
  );
}

/** What has been worked out about a field's name, so that it is not worked out on every call. */
export class Key {
  readonly name: string;
  readonly bit: number;
  readonly core: number;
  readonly isCached: boolean;
  /** `,"name":` */
  json: Constant | undefined = undefined;
  /** The redaction that `isSecret` and `isInPaths` were decided for. */
  judgedBy: unknown = undefined;
  isSecret = false;
  isInPaths = false;
  /** How badly remembering this key's text values has paid lately. */
  textMisses = 0;
  // Programs log the same shapes again and again: guessing the next key saves a hash lookup for each field.
  private next: Key = this;
  private firstInside: Key = this;

  constructor(name: string, isCached: boolean) {
    const place = CORE_KEYS.indexOf(name as CoreKey);
    this.name = name;
    this.bit = bitOf(name);
    this.core = place === -1 ? 0 : 1 << place;
    this.isCached = isCached;
  }

  /** The key that follows this one in an object. */
  followedBy(name: string): Key {
    if (this.next.name === name) return this.next;
    const key = keyOf(name);
    if (key.isCached) this.next = key;
    return key;
  }

  /** The first key of the object that is this key's value. */
  opening(name: string): Key {
    if (this.firstInside.name === name) return this.firstInside;
    const key = keyOf(name);
    if (key.isCached) this.firstInside = key;
    return key;
  }

  forgetNeighbours(): void {
    this.next = this.firstInside = this;
  }
}

const keys = new Map<string, Key>();
let misses = 0;

export function keyOf(name: string): Key {
  return keys.get(name) ?? addKey(name);
}

function addKey(name: string): Key {
  if (keys.size >= MAX_KEYS && ++misses > MISSES_BEFORE_RESET) {
    for (const key of keys.values()) key.forgetNeighbours();
    keys.clear();
    misses = 0;
  }
  const key = new Key(name, keys.size < MAX_KEYS && name.length <= MAX_KEY_LENGTH);
  if (key.isCached) keys.set(name, key);
  return key;
}

/** Stands before the first field of a record. */
export const RECORD_KEY: Key = new Key('', false);
