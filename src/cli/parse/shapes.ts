import type { Fields } from '../../record/record.js';
import { isObject } from '../../support/schema.js';
import { addMember } from './object.js';
import { blankRecord, type ParsedRecord } from './parsed.js';

/** Only the plainest spellings. A line with an escape, an exponent or a huge integer is left to `JSON.parse`. */
const TEXT = String.raw`"([^"\\\0-\x1f]*)"`;
const NUMBER = String.raw`(-?(?:0|[1-9]\d{0,14})(?:\.\d+)?)`;
const LITERAL = '(true|false|null)';
const PLAIN_KEY = /^(?!__proto__$)[a-z_@][\w.@-]*$/i;

const LONGEST_LINE = 2048;
const MAX_SHAPES = 4;
/** Making a shape costs as much as a hundred lines, so only one of this many unknown lines becomes one. */
const LEARN_EVERY = 1000;
/** Once this many more lines have missed than hit, shapes are not tried until a new one has been made. */
const PATIENCE = 32;

interface Member {
  readonly key: string;
  /** The number of its capture, or the members of its object. */
  readonly place: number | Member[];
  readonly type: string;
}

/** The keys of a line in their order, with the type of each value. */
interface Shape {
  readonly pattern: RegExp;
  readonly members: Member[];
  readonly sample: Fields;
}

function shapeOf(sample: Fields): Shape | undefined {
  let captures = 0;
  let isPlain = true;
  function describe(object: Fields, members: Member[]): string {
    const pairs = Object.entries(object).map(([key, value]) => {
      isPlain &&= PLAIN_KEY.test(key) && !Array.isArray(value);
      const inner: Member[] = [];
      const type = typeof value;
      members.push({ key, place: isObject(value) ? inner : ++captures, type });
      const pattern = isObject(value)
        ? describe(value, inner)
        : type === 'string'
          ? TEXT
          : type === 'number'
            ? NUMBER
            : LITERAL;
      return `"${key.replaceAll('.', '\\.')}":${pattern}`;
    });
    return `\\{${pairs.join(',')}\\}`;
  }
  const members: Member[] = [];
  const source = describe(sample, members);
  return isPlain ? { pattern: new RegExp(`^${source}$`), members, sample } : undefined;
}

function valueIn(match: RegExpExecArray, { place, type }: Member): unknown {
  if (typeof place !== 'number') {
    const object: Fields = {};
    for (const member of place) object[member.key] = valueIn(match, member);
    return object;
  }
  const text = match[place];
  if (type === 'string') return text;
  if (type === 'number') return Number(text);
  return text === 'null' ? null : text === 'true';
}

const shapes: Shape[] = [];
let misses = 0;
let unknownLines = 0;

/** Most lines of a busy log have one of a few shapes, which a regular expression reads in a third of the time. */
export function parseKnownShape(text: string): ParsedRecord | undefined {
  if (misses > PATIENCE || text.length > LONGEST_LINE) return undefined;
  for (const { pattern, members, sample } of shapes) {
    const match = pattern.exec(text);
    if (match === null) continue;
    if (misses > -PATIENCE) misses--;
    const record = blankRecord();
    for (const member of members) addMember(record, member.key, valueIn(match, member), sample);
    return record;
  }
  misses++;
  return undefined;
}

/** Takes a line that had no known shape, and what `JSON.parse` made of it. */
export function noteShape(text: string, object: Fields): void {
  if (++unknownLines % LEARN_EVERY !== 0 || text.length > LONGEST_LINE) return;
  const shape = shapeOf(object);
  if (shape === undefined || !shape.pattern.test(text)) return;
  misses = 0;
  if (shapes.some(({ pattern }) => pattern.source === shape.pattern.source)) return;
  if (shapes.push(shape) > MAX_SHAPES) shapes.shift();
}
