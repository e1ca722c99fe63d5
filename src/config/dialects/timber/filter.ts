import type { Word } from '../../diagnostics.js';
import type { Properties } from '../filter-xml.js';

export interface Granular {
  readonly path: Word | undefined;
  readonly level: Word | undefined;
  readonly at: number;
}

/** An enabled filter, from either syntax. */
export interface Filter {
  readonly at: number;
  readonly tag: string;
  readonly type: Word | undefined;
  readonly level: Word | undefined;
  /** Undefined if it has neither a name nor a value, which is when the property `format` counts. */
  readonly format: Word | undefined;
  readonly properties: Properties;
  readonly granulars: readonly Granular[];
}
