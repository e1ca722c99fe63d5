import type { Level, LevelName } from './levels.js';

export type Fields = Record<string, unknown>;

/** Where a log call stands in the program. */
export interface Source {
  readonly file: string;
  readonly line: number;
  readonly function?: string | undefined;
}

/** A whole record, as `emit` takes it. */
export interface RecordInput {
  level: LevelName;
  message: string;
  /** Milliseconds since the epoch; a fraction gives microseconds. Default: now. */
  time?: number | undefined;
  /** Default: the logger's own name. */
  name?: string | undefined;
  fields?: object | undefined;
  source?: Source | undefined;
}

/** A record as your code is handed it: a redacted snapshot, in plain data, that `emit` accepts. */
export interface LogRecord {
  level: Level;
  message: string;
  time: number;
  name?: string;
  fields: Fields;
  source?: Source;
}
