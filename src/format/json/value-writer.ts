import { DEFAULT_RULES, type ValueRules } from '../../record/entry.js';
import type { Key } from '../../record/key.js';
import type { Fields } from '../../record/record.js';
import { type PathRules, REDACTED } from '../../record/redaction.js';
import { lengthOf } from '../../support/characters.js';
import { Constant, type Line } from '../../support/line.js';
import { MAX_NAME_BYTES, writeConstantField, writeKey, writeNumberField, writeTextField } from './members.js';
import { writeNumber } from './numbers.js';
import { writeRepeated } from './repeated-text.js';
import { readSafely, standInFor, unreadable } from './stand-ins.js';
import { fitted, writeString } from './strings.js';

const COMMA = 0x2c;
const OPEN_BRACKET = 0x5b;
const CLOSE_BRACKET = 0x5d;
const OPEN_BRACE = 0x7b;
const CLOSE_BRACE = 0x7d;

const TRUE = Constant.of('true');
const FALSE = Constant.of('false');
const NULL = Constant.of('null');
const SECRET = Constant.of(JSON.stringify(REDACTED));
export const TRUNCATED_FIELD: Constant = Constant.of(',"[Truncated]":true');

/** Kept back from the size limit for marks and closing brackets: for the record, and for each level of nesting. */
const CLOSING_ROOM = 192;
const ROOM_PER_LEVEL = 40;
const ROOM_FOR_KEY = MAX_NAME_BYTES + ROOM_PER_LEVEL;

/** The most that a key can take. */
export function roomForKey(name: string): number {
  return Math.min(name.length * 6, ROOM_FOR_KEY);
}

/** Walks any value into JSON, redacting and holding it to the limits as it goes. One walk at a time. */
export class ValueWriter {
  rules: ValueRules = DEFAULT_RULES;
  /** The length of line at which no more top-level fields are written. */
  limit = 0;
  /** The same for what lies inside a field. It is lower, so that one huge field leaves room for the rest. */
  innerLimit = 0;
  /** Whether something had to be cut for size since `begin`. */
  wasCut = false;
  /** While a line is shorter than this, any key fits, and so does any value but a text or an object. */
  protected ampleUntil = 0;
  private maxDepth = DEFAULT_RULES.depth;
  private readonly ancestors: (object | undefined)[] = [];

  /** Starts a record. `keptBack` bytes of its size are left for what follows the fields. */
  begin(rules: ValueRules, keptBack = 0): void {
    if (this.rules !== rules) {
      this.rules = rules;
      this.maxDepth = Math.min(rules.depth, (rules.size / (ROOM_PER_LEVEL * 4)) | 0);
    }
    this.limit = rules.size - keptBack - CLOSING_ROOM - this.maxDepth * ROOM_PER_LEVEL;
    this.innerLimit = this.limit - (rules.size >> 4);
    this.ampleUntil = this.innerLimit - ROOM_FOR_KEY;
    this.wasCut = false;
  }

  /** Appends `,"name":value`. The caller has seen to it that the key fits. */
  field(line: Line, key: Key, value: unknown, paths: PathRules | undefined, depth: number): void {
    const { redaction } = this.rules;
    const isShown = redaction === undefined || redaction.ignores(key, paths);
    if (isShown && typeof value === 'string' && line.length + lengthOf(value) * 6 < this.ampleUntil) {
      writeTextField(line, key, value);
    } else if (isShown && typeof value === 'number' && Number.isFinite(value)) {
      writeNumberField(line, key, value);
    } else if (isShown && (typeof value === 'boolean' || value === null)) {
      writeConstantField(line, key, value === null ? NULL : value ? TRUE : FALSE);
    } else {
      writeKey(line, key);
      this.member(line, value, key, paths, depth);
    }
  }

  /** Appends a core key with its text, which no rule hides. */
  coreField(line: Line, key: Key, text: string): void {
    if (line.length + lengthOf(text) * 6 < this.ampleUntil) {
      writeTextField(line, key, text);
    } else {
      writeKey(line, key);
      this.text(line, text);
    }
  }

  /** Appends the value of a field, or the mark of a secret. `paths` are the rules of the object that holds it. */
  member(line: Line, value: unknown, key: Key, paths: PathRules | undefined, depth: number): void {
    const { redaction } = this.rules;
    if (redaction === undefined) {
      this.value(line, value, key, undefined, depth);
      return;
    }
    const inside = paths?.inside(key.name);
    if (inside?.isSecret || redaction.hides(key)) line.constant(SECRET);
    else if (redaction.scrubsText && typeof value === 'string') this.text(line, redaction.scrub(value));
    else this.value(line, value, key, inside, depth);
  }

  /** Appends text that needs no scrubbing, cut if the record has no room for it. */
  text(line: Line, text: string): void {
    const room = this.limit - line.length;
    writeString(line, lengthOf(text) * 6 < room ? text : this.cut(text, room, this.innerLimit - line.length));
  }

  /** The same, for text that may well have come under this key before. */
  private repeatedText(line: Line, text: string, key: Key): void {
    if (lengthOf(text) * 6 < this.limit - line.length) writeRepeated(line, text, key);
    else this.text(line, text);
  }

  private cut(text: string, room: number, cutTo: number): string {
    const kept = fitted(text, Math.max(room, 32), cutTo);
    this.wasCut ||= kept !== text;
    return kept;
  }

  private value(line: Line, value: unknown, key: Key, paths: PathRules | undefined, depth: number): void {
    if (typeof value === 'string') this.repeatedText(line, value, key);
    else if (typeof value === 'number' && Number.isFinite(value)) writeNumber(line, value);
    else if (typeof value === 'boolean') line.constant(value ? TRUE : FALSE);
    else if (value === null || value === undefined) line.constant(NULL);
    else if (typeof value === 'object') this.composite(line, value, key, paths, depth);
    else this.text(line, typeof value === 'function' ? functionMark(value) : String(value));
  }

  /** A value that no key names: an item of an array, or a stand-in. */
  unnamed(line: Line, value: unknown, key: Key, paths: PathRules | undefined, depth: number): void {
    const { redaction } = this.rules;
    if (paths?.isSecret) line.constant(SECRET);
    else if (redaction?.scrubsText && typeof value === 'string') this.text(line, redaction.scrub(value));
    else this.value(line, value, key, paths, depth);
  }

  private composite(line: Line, value: object, key: Key, paths: PathRules | undefined, depth: number): void {
    const { ancestors, rules } = this;
    for (let index = 0; index < depth; index++) {
      if (ancestors[index] !== value) continue;
      writeString(line, '[Circular]');
      return;
    }
    const before = line.length;
    ancestors[depth] = value;
    try {
      const shown = isPlain(value) ? value : standInFor(value, rules.breadth, rules.size);
      if (typeof shown !== 'object' || shown === null) this.unnamed(line, shown, key, paths, depth);
      else if (depth >= this.maxDepth) writeString(line, '[Truncated: too deep]');
      else if (Array.isArray(shown)) this.array(line, shown, key, paths, depth + 1);
      else this.object(line, shown as Fields, key, paths, depth + 1);
    } catch (error) {
      line.rewind(before);
      this.unnamed(line, unreadable(error), key, undefined, depth);
    }
    ancestors[depth] = undefined;
  }

  private array(line: Line, items: unknown[], key: Key, paths: PathRules | undefined, depth: number): void {
    const { length } = items;
    line.byte(OPEN_BRACKET);
    for (let index = 0; index < length; index++) {
      if (index > 0) line.byte(COMMA);
      if (this.isFull(line.length, index)) {
        writeString(line, `[Truncated: ${length - index} more items]`);
        break;
      }
      this.unnamed(line, readSafely(items, index), key, paths?.inside(String(index)), depth);
    }
    line.byte(CLOSE_BRACKET);
  }

  private object(line: Line, fields: Fields, owner: Key, paths: PathRules | undefined, depth: number): void {
    const before = line.length;
    const { breadth } = this.rules;
    let key = owner;
    let count = 0;
    for (const name in fields) {
      // biome-ignore lint/suspicious/noPrototypeBuiltins: inside a for-in, V8 compiles this very form to nothing
      if (!Object.prototype.hasOwnProperty.call(fields, name)) continue;
      let value: unknown;
      try {
        value = fields[name];
      } catch (error) {
        value = unreadable(error);
      }
      if (value === undefined) continue;
      if (count >= breadth || (line.length > this.ampleUntil && this.isFull(line.length + roomForKey(name), count))) {
        line.constant(TRUNCATED_FIELD);
        break;
      }
      key = count++ === 0 ? owner.opening(name) : key.followedBy(name);
      this.field(line, key, value, paths, depth);
    }
    // Every key brings a comma, and the first of them becomes the opening brace.
    if (line.length === before) line.byte(OPEN_BRACE);
    else line.bytes[line.start + before] = OPEN_BRACE;
    line.byte(CLOSE_BRACE);
  }

  private isFull(length: number, count: number): boolean {
    if (length <= this.innerLimit) return count >= this.rules.breadth;
    this.wasCut = true;
    return true;
  }
}

function isPlain(value: object): boolean {
  const prototype = Object.getPrototypeOf(value);
  return (
    (prototype === Object.prototype || prototype === Array.prototype) && typeof (value as Fields).toJSON !== 'function'
  );
}

function functionMark(value: object): string {
  const name = readSafely(value, 'name');
  return typeof name === 'string' && name !== '' ? `[Function ${name}]` : '[Function]';
}
