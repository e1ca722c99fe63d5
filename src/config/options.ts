import type { Verb } from '../format/pattern/parts.js';
import type { Config } from '../logger/config-schema.js';
import type { LogRecord } from '../record/record.js';
import { callback, dictionary, flag, object, oneOf, type Schema } from '../support/schema.js';
import type { ConfigProblem } from './diagnostics.js';
import { DIALECTS, type Dialect } from './dialects/detect.js';

/** Makes the output that a file names. `options` are its `options`, or the `data-` attributes of seelog's `<custom>`. */
export type OutputFactory = (options: Record<string, unknown>) => {
  write(line: string, record: LogRecord): unknown;
  flush?(): unknown;
  close?(): unknown;
};

export interface ConfigOptions {
  /** Default: told from the content. */
  dialect?: Dialect | undefined;
  /** Escapes control characters in a Go dialect's patterns, which otherwise insert the message as it is. */
  escape?: boolean | undefined;
  /** Custom outputs, by the name that the file uses. */
  outputs?: Record<string, OutputFactory> | undefined;
  /** Custom verbs for patterns in the syntaxes `lastline` and `seelog`. */
  verbs?: Record<string, Verb> | undefined;
  /** Hears of what is allowed, but surely not meant. Default: stderr. */
  onWarning?: ((warning: ConfigProblem) => void) | undefined;
  /** Has the last word on every load, so that a reload keeps what is set in code. */
  transform?: ((config: Config) => Config) | undefined;
}

export const optionsSchema: Schema<ConfigOptions> = object({
  dialect: oneOf(DIALECTS),
  escape: flag,
  outputs: dictionary(callback<OutputFactory>()),
  verbs: dictionary(callback<Verb>()),
  onWarning: callback<(warning: ConfigProblem) => void>(),
  transform: callback<(config: Config) => Config>(),
});
