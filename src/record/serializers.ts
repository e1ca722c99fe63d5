import { bitOf } from './key.js';

/** Turns the value of a top-level field into what is logged. */
// biome-ignore lint/suspicious/noExplicitAny: each serializer names the type of its own field
export type Serializer = (value: any) => unknown;
export type SerializerTable = Readonly<Record<string, Serializer>>;

export class Serializers {
  readonly table: SerializerTable;
  /** The bits of the names that have a serializer. */
  readonly mask: number = 0;
  private readonly extensions = new WeakMap<object, Serializers>();

  constructor(table: SerializerTable) {
    const functions = Object.entries(table).filter(([, serializer]) => typeof serializer === 'function');
    this.table = Object.freeze(Object.setPrototypeOf(Object.fromEntries(functions), null));
    for (const [name] of functions) this.mask |= bitOf(name);
  }

  /** These, overridden by `table`. Remembered, since a web framework passes the same table for each request. */
  with(table: SerializerTable): Serializers {
    let extended = this.extensions.get(table);
    if (extended === undefined) {
      extended = new Serializers({ ...this.table, ...table });
      this.extensions.set(table, extended);
    }
    return extended;
  }

  /** Throws what the serializer throws. */
  apply(name: string, value: unknown): unknown {
    const serializer = value === undefined ? undefined : this.table[name];
    return serializer === undefined ? value : serializer(value);
  }
}

export const NO_SERIALIZERS: Serializers = new Serializers({});
