import type { Bindings } from '../../record/bindings.js';
import type { Entry } from '../../record/entry.js';
import { type Key, keyOf, RECORD_KEY } from '../../record/key.js';
import type { Fields } from '../../record/record.js';
import { NO_SERIALIZERS, type Serializers } from '../../record/serializers.js';
import type { Line } from '../../support/line.js';
import { fieldsOf } from '../fields.js';
import { unreadable } from './stand-ins.js';
import { roomForKey, TRUNCATED_FIELD, ValueWriter } from './value-writer.js';

/** Writes the top-level fields of an entry, each with a leading comma and each key once. */
export class FieldWriter extends ValueWriter {
  /**
   * `core` holds the keys that the format writes itself. Names rarely clash, so the layers are written as they are,
   * and written again, merged, only when a clash turns up.
   */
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

  private boundLayers(line: Line, { configFields, contextFields, childFields }: Entry, core: number): boolean {
    if (configFields.overlaps(contextFields) || configFields.overlaps(childFields)) return false;
    if (contextFields.overlaps(childFields)) return false;
    return (
      this.bound(line, configFields, core) &&
      this.bound(line, contextFields, core) &&
      this.bound(line, childFields, core)
    );
  }

  private bound(line: Line, bindings: Bindings, core: number): boolean {
    if (bindings.mask === 0) return true;
    const isFamiliar = bindings.jsonRules === this.rules && bindings.jsonCore === core;
    if (!isFamiliar || bindings.json === undefined) return this.encodeBound(line, bindings, core, isFamiliar);
    line.constant(bindings.json);
    return line.length <= this.innerLimit;
  }

  /** Many children log one line only, so the bytes are kept from the second use on. */
  private encodeBound(line: Line, bindings: Bindings, core: number, keep: boolean): boolean {
    const before = line.length;
    const { names, values } = bindings;
    const paths = this.rules.redaction?.paths;
    for (let index = 0; index < names.length; index++) {
      const key = keyOf(names[index]);
      if ((key.core & core) !== 0 || line.length + roomForKey(key.name) > this.innerLimit) return false;
      this.field(line, key, values[index], paths, 0);
    }
    bindings.json = keep && !this.wasCut ? line.toConstant(before) : undefined;
    bindings.jsonRules = this.rules;
    bindings.jsonCore = core;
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
    const paths = this.rules.redaction?.paths;
    let key: Key = RECORD_KEY;
    let count = 0;
    for (const name in fields) {
      // biome-ignore lint/suspicious/noPrototypeBuiltins: inside a for-in, V8 compiles this very form to nothing
      if (!Object.prototype.hasOwnProperty.call(fields, name)) continue;
      key = key.followedBy(name);
      if (((key.core & core) | (key.bit & boundMask)) !== 0 && entry !== undefined) {
        if (entry.messageIsField && name === 'msg') continue;
        if ((key.core & core) !== 0 || isBound(entry, name)) return false;
      }
      let value: unknown;
      try {
        value = fields[name];
        if ((key.bit & serializers.mask) !== 0) value = serializers.apply(name, value);
      } catch (error) {
        value = unreadable(error);
      }
      if (value === undefined) continue;
      if (
        count++ >= this.rules.breadth ||
        (line.length > this.ampleUntil && line.length + roomForKey(name) > this.limit)
      ) {
        line.constant(TRUNCATED_FIELD);
        break;
      }
      this.field(line, key, value, paths, 0);
    }
    return true;
  }
}

function isBound({ configFields, contextFields, childFields }: Entry, name: string): boolean {
  return childFields.has(name) || contextFields.has(name) || configFields.has(name);
}

/** Gives each field that clashes with a core key as many leading underscores as make it unique. */
export function withoutCoreKeys(fields: Fields, core: number): Fields {
  const clashes = (name: string): boolean => (keyOf(name).core & core) !== 0;
  if (!Object.keys(fields).some(clashes)) return fields;
  const renamed = Object.entries(fields).map(([name, value]) => {
    if (!clashes(name)) return [name, value];
    let free = `_${name}`;
    while (Object.hasOwn(fields, free)) free = `_${free}`;
    return [free, value];
  });
  return Object.fromEntries(renamed);
}
