import type { Bindings } from '../../record/bindings.js';
import type { Entry } from '../../record/entry.js';
import { type Key, keyOf, RECORD_KEY } from '../../record/key.js';
import type { Fields } from '../../record/record.js';
import { NO_SERIALIZERS, type Serializers } from '../../record/serializers.js';
import { Constant, type Line, SHORT_TEXT } from '../../support/line.js';
import { fieldsOf } from '../fields.js';
import { withoutCoreKeys } from '../json/field-writer.js';
import { unreadable } from '../json/stand-ins.js';
import { fitted } from '../json/strings.js';
import { ValueWriter } from '../json/value-writer.js';

const SPACE = 0x20;
const QUOTE = 0x22;
const EQUALS = 0x3d;
const MAX_NAME_BYTES = 128;
/** Longer values keep their quotes, which saves a second pass over them. */
const MAX_BARE_BYTES = 128;

export const TRUNCATED_PAIR: Constant = Constant.of(' [Truncated]=true');

/** 1 for each ASCII code that needs no quotes. */
const BARE = new Uint8Array(0x100).fill(1, 0x21, 0x7f);
for (const character of '"=\\') BARE[character.charCodeAt(0)] = 0;

const { hasOwnProperty: isOwn } = Object.prototype;

function writeIfBare(line: Line, text: string): boolean {
  const { length } = text;
  if (length === 0 || length > SHORT_TEXT) return false;
  line.reserve(length);
  const { bytes, end } = line;
  for (let index = 0; index < length; index++) {
    const code = text.charCodeAt(index);
    if (code > 0x7e || BARE[code] === 0) return false;
    bytes[end + index] = code;
  }
  line.end = end + length;
  return true;
}

/** Takes the quotes off the JSON after the first `offset` bytes, if it is a string that can do without. */
function unquote(line: Line, offset: number): void {
  const { bytes, end } = line;
  const start = line.start + offset;
  if (bytes[start] !== QUOTE || end - start === 2 || end - start > MAX_BARE_BYTES + 2) return;
  for (let at = start + 1; at < end - 1; at++) if (BARE[bytes[at]] === 0) return;
  for (let at = start; at < end - 2; at++) bytes[at] = bytes[at + 1];
  line.end = end - 2;
}

/** Appends a field's name. Keys have no quotes, so what would end one becomes an underscore. */
export function writeName(line: Line, name: string): void {
  if (!writeIfBare(line, name))
    line.text(fitted(name, MAX_NAME_BYTES).replace(/[\s"=\\\0-\x1f\x7f-\x9f]/g, '_') || '_');
}

/** The bound fields of the last record, and their bytes once they have come twice running. */
interface Remembered {
  bindings: Bindings | undefined;
  rules: unknown;
  core: number;
  bytes: Constant | undefined;
}

/** Writes the fields of an entry as ` key=value`, each key once. Values are JSON, less the quotes that are not needed. */
export class PairWriter extends ValueWriter {
  private readonly leftOut: ReadonlySet<string> | undefined;
  private readonly layers = [0, 1, 2].map(
    (): Remembered => ({ bindings: undefined, rules: undefined, core: 0, bytes: undefined }),
  );

  /** `leftOut` names the fields that are written elsewhere. */
  constructor(leftOut?: ReadonlySet<string>) {
    super();
    this.leftOut = leftOut?.size ? leftOut : undefined;
  }

  /** Call `begin` first. `core` holds the keys that the format writes itself. */
  fields(line: Line, entry: Entry, core: number): void {
    const before = line.length;
    const { configFields, contextFields, childFields, callFields } = entry;
    const boundMask = configFields.mask | contextFields.mask | childFields.mask;
    const isClear =
      (boundMask === 0 || this.boundLayers(line, entry, core)) &&
      (callFields === undefined || this.own(line, callFields, entry.serializers, entry, core, boundMask));
    if (isClear) return;
    line.rewind(before);
    this.own(line, withoutCoreKeys(fieldsOf(entry), core), NO_SERIALIZERS, undefined, 0, 0);
  }

  /** Appends a value that needs no redaction. */
  plain(line: Line, value: unknown): void {
    if (typeof value === 'string' && writeIfBare(line, value)) return;
    const before = line.length;
    if (typeof value === 'string') this.text(line, value);
    else this.unnamed(line, value, RECORD_KEY, undefined, 0);
    unquote(line, before);
  }

  protected pair(line: Line, key: Key, value: unknown): void {
    line.byte(SPACE);
    writeName(line, key.name);
    line.byte(EQUALS);
    const { redaction } = this.rules;
    if (redaction === undefined && typeof value === 'string' && writeIfBare(line, value)) return;
    const before = line.length;
    this.member(line, value, key, redaction?.paths, 0);
    if (typeof value !== 'number' || redaction !== undefined || !Number.isFinite(value)) unquote(line, before);
  }

  private boundLayers(line: Line, { configFields, contextFields, childFields }: Entry, core: number): boolean {
    if (configFields.overlaps(contextFields) || configFields.overlaps(childFields)) return false;
    if (contextFields.overlaps(childFields)) return false;
    return (
      this.bound(line, configFields, this.layers[0], core) &&
      this.bound(line, contextFields, this.layers[1], core) &&
      this.bound(line, childFields, this.layers[2], core)
    );
  }

  private bound(line: Line, bindings: Bindings, last: Remembered, core: number): boolean {
    if (bindings.mask === 0) return true;
    const isFamiliar = last.bindings === bindings && last.rules === this.rules && last.core === core;
    if (isFamiliar && last.bytes !== undefined) {
      line.constant(last.bytes);
      return line.length <= this.innerLimit;
    }
    const before = line.length;
    const { names, values } = bindings;
    for (let index = 0; index < names.length; index++) {
      const key = keyOf(names[index]);
      if ((key.core & core) !== 0 || line.length > this.innerLimit) return false;
      if (!this.leftOut?.has(key.name)) this.pair(line, key, values[index]);
    }
    last.bindings = bindings;
    last.rules = this.rules;
    last.core = core;
    last.bytes = isFamiliar && !this.wasCut ? line.toConstant(before) : undefined;
    return true;
  }

  /** Returns false at the first name that a core key or a layer of `entry` has too. */
  private own(
    line: Line,
    fields: Fields,
    serializers: Serializers,
    entry: Entry | undefined,
    core: number,
    boundMask: number,
  ): boolean {
    let key: Key = RECORD_KEY;
    let count = 0;
    for (const name in fields) {
      if (!isOwn.call(fields, name) || this.leftOut?.has(name)) continue;
      key = key.followedBy(name);
      if (entry !== undefined) {
        if (entry.messageIsField && name === 'msg') continue;
        if ((key.core & core) !== 0 || ((key.bit & boundMask) !== 0 && isBound(entry, name))) return false;
      }
      let value: unknown;
      try {
        value = fields[name];
        if ((key.bit & serializers.mask) !== 0) value = serializers.apply(name, value);
      } catch (error) {
        value = unreadable(error);
      }
      if (value === undefined) continue;
      if (count++ >= this.rules.breadth || line.length + Math.min(name.length * 3, MAX_NAME_BYTES) > this.limit) {
        line.constant(TRUNCATED_PAIR);
        break;
      }
      this.pair(line, key, value);
    }
    return true;
  }
}

function isBound({ configFields, contextFields, childFields }: Entry, name: string): boolean {
  return childFields.has(name) || contextFields.has(name) || configFields.has(name);
}
