import type { Bindings } from '../../record/bindings.js';
import type { Entry } from '../../record/entry.js';
import { type Key, keyOf, RECORD_KEY } from '../../record/key.js';
import type { Fields } from '../../record/record.js';
import type { Serializers } from '../../record/serializers.js';
import type { Line } from '../../support/line.js';
import { isBound, LayerWriter } from './layer-writer.js';
import { unreadable } from './stand-ins.js';
import { roomForKey, TRUNCATED_FIELD } from './value-writer.js';

/** Writes the top-level fields of an entry, each with a leading comma and each key once. */
export class FieldWriter extends LayerWriter {
  protected bound(line: Line, bindings: Bindings, core: number): boolean {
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

  protected own(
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
