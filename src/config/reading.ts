import type { Diagnostics } from './diagnostics.js';
import type { ConfigOptions } from './options.js';
import type { Places } from './places.js';
import type { ConfigSource } from './source.js';

/** What every step of reading one file has at hand. */
export interface Reading {
  readonly source: ConfigSource;
  readonly diagnostics: Diagnostics;
  readonly places: Places;
  readonly options: ConfigOptions;
}
