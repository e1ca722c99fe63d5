export type { ConfigProblem } from './diagnostics.js';
export type { ConfigOptions } from './options.js';
export { parseConfig, readConfig } from './read.js';
export { type ConfigWatcher, watchConfig } from './watch.js';
