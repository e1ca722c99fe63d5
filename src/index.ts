export type { Config, GroupConfig, OutputConfig } from './logger/config-schema.js';
export { createLogger, log } from './logger/root-logger.js';
export type { ChildOptions, Logger, RootLogger } from './logger/types.js';
export { withContext } from './logger/with-context.js';
export type { OutputStats } from './outputs/output.js';
export type { Level, LevelSetting } from './record/levels.js';
export type { LogRecord, RecordInput } from './record/record.js';
export type { Problem } from './support/problem.js';
