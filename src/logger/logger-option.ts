import { leaf, type Schema } from '../support/schema.js';
import { scopeOf } from './logger.js';
import type { Logger } from './types.js';

/** What the functions of the other entry points take. */
export interface LoggerOption {
  /** Default: `log`. */
  logger?: Logger | undefined;
}

export const loggerSchema: Schema<Logger> = leaf('a Lastline logger', (value) => scopeOf(value) !== undefined);
