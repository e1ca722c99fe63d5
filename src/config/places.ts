import type { Path } from '../support/faults.js';

interface Place {
  readonly at: number;
  readonly members?: ReadonlyMap<string | number, { readonly keyAt: number; readonly at: number }> | undefined;
}

/** Remembers where in the file each object of a config came from. */
export class Places {
  private readonly places = new WeakMap<object, Place>();

  mark<Value extends object>(value: Value, at: number, members?: Place['members']): Value {
    this.places.set(value, { at, members });
    return value;
  }

  /** The offset of what `path` leads to, or of the nearest thing round it that has one. */
  find(root: unknown, path: Path, wantsKey = false): number {
    let at = 0;
    let value = root;
    for (let depth = 0; typeof value === 'object' && value !== null; depth++) {
      const place = this.places.get(value);
      at = place?.at ?? at;
      if (depth === path.length) break;
      const member = place?.members?.get(path[depth]);
      if (wantsKey && depth === path.length - 1) return member?.keyAt ?? at;
      at = member?.at ?? at;
      value = (value as Record<string, unknown>)[path[depth]];
    }
    return at;
  }
}
