import type { Config } from '../logger/config-schema.js';
import type { ChildOptions, LevelMethods, Logger } from '../logger/types.js';
import {
  ERROR,
  FATAL,
  INFO,
  LEVEL_NAMES,
  type Level,
  type LevelName,
  levelSchema,
  levelsIn,
  maskOf,
  rankOf,
} from '../record/levels.js';
import type { RecordInput } from '../record/record.js';
import type { Redaction } from '../record/redaction.js';
import type { SerializerTable } from '../record/serializers.js';
import { assertValid } from '../support/schema.js';
import { print } from './print.js';

/** What a root shares with the loggers derived from it. */
interface Settings {
  config: Config;
  redaction: Redaction | undefined;
}

export function needsNode(what: string): never {
  throw new Error(`${what} is not in the browser build of lastline`);
}

/** The level methods, which the constructor makes. */
const WithLevelMethods = class {} as new () => LevelMethods;

export class ConsoleLogger extends WithLevelMethods implements Logger {
  protected readonly settings: Settings;
  readonly #parent: ConsoleLogger | undefined;
  #name: string;
  #fields: object;
  #serializers: SerializerTable;
  #levels: number | undefined;

  constructor(settings: Settings, parent?: ConsoleLogger) {
    super();
    this.settings = settings;
    this.#parent = parent;
    this.#name = parent === undefined ? '' : parent.#name;
    this.#fields = parent === undefined ? {} : parent.#fields;
    this.#serializers = parent === undefined ? {} : parent.#serializers;
    for (const level of [...LEVEL_NAMES, 'critical' as const]) {
      this[level] = (...args) => this.#log(rankOf(level), args, false);
      this[`${level}f`] = (...args) => this.#log(rankOf(level), args, true);
    }
  }

  get level(): Level | 'silent' {
    return levelsIn(this.#mask(this.#name))[0] ?? 'silent';
  }

  set level(level: unknown) {
    if (this.#parent !== undefined && !level) {
      this.#levels = undefined;
      return;
    }
    assertValid(levelSchema, level, 'level');
    if (this.#parent === undefined) this.settings.config = { ...this.settings.config, level };
    else this.#levels = maskOf(level);
  }

  get serializers(): SerializerTable {
    return { ...this.settings.config.serializers, ...this.#serializers };
  }

  silent(): void {}

  enabled(level: LevelName): boolean {
    const rank = rankOf(level as unknown);
    return rank !== undefined && (this.#mask(this.#name) & (1 << rank)) !== 0;
  }

  child(fields: object, { level, serializers }: ChildOptions = {}): ConsoleLogger {
    const child = new ConsoleLogger(this.settings, this);
    child.#fields = { ...this.#fields, ...fields };
    child.#serializers = { ...this.#serializers, ...serializers };
    child.level = level;
    return child;
  }

  named(name: string): Logger {
    const child = this.child({});
    child.#name = [this.#name, name].filter(Boolean).join('.');
    return child;
  }

  emit({ level, message, name, fields }: RecordInput): void {
    this.#log(rankOf(level as unknown) ?? INFO, [{ ...fields }, message], false, name);
  }

  failure(message: string, fields: object = {}): Error {
    this.#log(ERROR, [fields, message], false);
    return new Error(message);
  }

  panic(message: string, fields: object = {}): never {
    this.#log(FATAL, [fields, message], false);
    throw new Error(message);
  }

  /** There is no process to end. */
  exit(message: string, fields?: object): never {
    this.panic(message, fields);
  }

  printer(level: LevelName): (format: string, ...args: unknown[]) => void {
    return (...args) => this.#log(rankOf(level), args, args.length > 1);
  }

  writable(): never {
    needsNode('writable()');
  }

  async flush(): Promise<void> {}

  flushSync(): void {}

  #mask(name: string): number {
    if (this.#levels !== undefined) return this.#levels;
    if (this.#parent !== undefined) return this.#parent.#mask(name);
    const { level = 'info', loggers = {} } = this.settings.config;
    const ancestors = Object.keys(loggers).filter((each) => `${name}.`.startsWith(`${each}.`));
    const nearest = ancestors.sort().at(-1);
    return maskOf(nearest === undefined ? level : loggers[nearest]);
  }

  #log(rank: number, args: unknown[], isPrintf: boolean, name = this.#name): void {
    try {
      if ((this.#mask(name) & (1 << rank)) === 0) return;
      print(rank, args, isPrintf, { ...this.settings, name, fields: this.#fields, serializers: this.serializers });
    } catch (error) {
      console.error('lastline: a record could not be logged:', error);
    }
  }
}
