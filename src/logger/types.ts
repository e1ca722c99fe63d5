import type { Writable } from 'node:stream';
import type { MemoryContents } from '../outputs/memory.js';
import type { OutputStats } from '../outputs/output.js';
import type { Level, LevelName, LevelSetting } from '../record/levels.js';
import type { RecordInput } from '../record/record.js';
import type { SerializerTable } from '../record/serializers.js';
import type { Config } from './config-schema.js';

/**
 * Logs, and never throws. Takes `(text, fields)`, `(fields, text)`, `(error)`, `(text, error)`, a function that returns
 * the text, or anything that `console.log` takes.
 */
export type LogMethod = (...args: unknown[]) => void;

/** Logs a template with Go's verbs, widths and flags, and `%j`, `%o` and `%O` for objects. */
type PrintfMethod = (template: string, ...operands: unknown[]) => void;

type MethodName = Level | 'critical';
export type LevelMethods = Record<MethodName, LogMethod> & Record<`${MethodName}f`, PrintfMethod>;

export interface ChildOptions {
  /** The child's own level. Left out or empty, it follows its parent. */
  level?: LevelSetting | (string & {}) | undefined;
  /** Added to the parent's. */
  serializers?: SerializerTable | undefined;
  /** How many more wrapper functions lie between the call site and the logger. */
  callerSkip?: number | undefined;
}

export interface Logger extends LevelMethods {
  /** Does nothing. */
  silent: LogMethod;
  /** The lowest level that is enabled. Assign `undefined` to a derived logger to make it follow its parent again. */
  get level(): Level | 'silent';
  set level(level: LevelSetting | (string & {}) | undefined);
  /** The serializers in force, over a `req` and an `err` for Fastify to use in place of its own. */
  readonly serializers: SerializerTable;
  /** Whether a call at this level, from here, would reach an output. */
  enabled(level: LevelName): boolean;
  /** A logger that adds `fields`, as they are now, to each record. */
  child(fields: object, options?: ChildOptions): Logger;
  /** A logger whose name is nested under this one's, with a dot. */
  named(name: string): Logger;
  /** Logs a whole record. */
  emit(record: RecordInput): void;
  /** Logs at `error`, and returns an Error to throw. */
  failure(message: string, fields?: object): Error;
  /** Logs at `fatal`, flushes, and throws. */
  panic(message: string, fields?: object): never;
  /** Logs at `fatal`, flushes, and ends the process, by default with code 1. */
  exit(message: string, fields?: object, code?: number): never;
  /** A bare function to hand to a library. */
  printer(level: LevelName): (format: string, ...args: unknown[]) => void;
  /** A stream whose lines become records. */
  writable(level: LevelName): Writable;
  /** Resolves once every earlier record is written or reported. Never rejects, and never hangs. */
  flush(): Promise<void>;
  flushSync(): void;
}

/** `log`, or what `createLogger` returns. */
export interface RootLogger extends Logger, AsyncDisposable {
  /** Swaps the whole config at once. A bad one throws and changes nothing. */
  configure(config: Config | ((old: Config) => Config)): void;
  /** Flushes and releases the outputs. Later records go to stderr. */
  close(): Promise<void>;
  /** Starts a new file in each file output. */
  rotate(): void;
  /** Opens each file again, as after logrotate has moved it. */
  reopen(): void;
  /** Counts of records, by the `id` of each output. */
  stats(): Record<string, OutputStats>;
  /** What the `memory` output with this id holds, or else the first one. */
  memory(id?: string): MemoryContents;
}
