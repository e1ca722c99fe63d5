// What `lastline` is in a browser or an edge runtime. It has the types of the main entry, so it must export the same.
import type { Config } from '../logger/config-schema.js';
import type { RootLogger } from '../logger/types.js';
import { ConsoleRootLogger } from './root-logger.js';

export { spanFields } from '../integrations/span-fields.js';
export { withContext } from './context.js';

export const log: RootLogger = new ConsoleRootLogger({});

export const createLogger = (config: Config = {}): RootLogger => new ConsoleRootLogger(config);

/** The console is already where records go. */
export const captureConsole = (): (() => void) & Disposable => Object.assign(() => {}, { [Symbol.dispose]() {} });
