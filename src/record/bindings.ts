import type { Constant } from '../support/line.js';

/** The fields of a config, a context or a child: read once, and never changed. */
export class Bindings {
  readonly names: readonly string[];
  /** Plain data, already through the serializers but not yet redacted. */
  readonly values: readonly unknown[];
  /** The bits of `names`. */
  readonly mask: number;
  /** The JSON of these fields, and the rules and core keys that it was made for. */
  json: Constant | undefined = undefined;
  jsonRules: unknown = undefined;
  jsonCore = 0;

  constructor(names: readonly string[], values: readonly unknown[], mask: number) {
    this.names = names;
    this.values = values;
    this.mask = mask;
  }

  has(name: string): boolean {
    return this.names.includes(name);
  }

  overlaps(other: Bindings): boolean {
    if ((this.mask & other.mask) === 0) return false;
    for (const name of this.names) if (other.has(name)) return true;
    return false;
  }

  /** These fields, then those of `nearer`, which win. */
  under(nearer: Bindings): Bindings {
    if (this.mask === 0) return nearer;
    if (nearer.mask === 0) return this;
    const names: string[] = [];
    const values: unknown[] = [];
    for (let index = 0; index < this.names.length; index++) {
      if (nearer.has(this.names[index])) continue;
      names.push(this.names[index]);
      values.push(this.values[index]);
    }
    for (let index = 0; index < nearer.names.length; index++) {
      names.push(nearer.names[index]);
      values.push(nearer.values[index]);
    }
    return new Bindings(names, values, this.mask | nearer.mask);
  }
}

export const NO_BINDINGS: Bindings = new Bindings([], [], 0);
