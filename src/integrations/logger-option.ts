import { scopeOf } from '../logger/logger.js';
import type { Logger } from '../logger/types.js';
import { leaf, type Schema } from '../support/schema.js';

export const loggerSchema: Schema<Logger> = leaf('a Lastline logger', (value) => scopeOf(value) !== undefined);
