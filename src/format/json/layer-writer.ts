import type { Bindings } from '../../record/bindings.js';
import type { Entry } from '../../record/entry.js';
import { keyOf } from '../../record/key.js';
import type { Fields } from '../../record/record.js';
import { NO_SERIALIZERS, type Serializers } from '../../record/serializers.js';
import type { Line } from '../../support/line.js';
import { fieldsOf } from '../fields.js';
import { ValueWriter } from './value-writer.js';

/** Writes the fields of an entry's layers (config, context, child and call) so that each key comes once. */
export abstract class LayerWriter extends ValueWriter {
  /**
   * Call `begin` first. `core` holds the keys that the format writes itself. Names rarely clash, so the layers are
   * written as they are, and written again, merged, only when a clash turns up.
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

  /** Returns false if a name is a core key, or the line is full. `layer` counts from the config's, 0. */
  protected abstract bound(line: Line, bindings: Bindings, core: number, layer: number): boolean;

  /** Returns false at the first name that a core key or a layer of `entry` has too. */
  protected abstract own(
    line: Line,
    fields: Fields,
    serializers: Serializers,
    entry: Entry | undefined,
    core: number,
    boundMask: number,
  ): boolean;

  private boundLayers(line: Line, { configFields, contextFields, childFields }: Entry, core: number): boolean {
    if (configFields.overlaps(contextFields) || configFields.overlaps(childFields)) return false;
    if (contextFields.overlaps(childFields)) return false;
    return (
      (configFields.mask === 0 || this.bound(line, configFields, core, 0)) &&
      (contextFields.mask === 0 || this.bound(line, contextFields, core, 1)) &&
      (childFields.mask === 0 || this.bound(line, childFields, core, 2))
    );
  }
}

export function isBound({ configFields, contextFields, childFields }: Entry, name: string): boolean {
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
