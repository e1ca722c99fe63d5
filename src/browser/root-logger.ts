import type { Config } from '../logger/config-schema.js';
import type { RootLogger } from '../logger/types.js';
import { levelSchema } from '../record/levels.js';
import { Redaction, redactRuleSchema } from '../record/redaction.js';
import { anything, assertValid, callback, dictionary, list, object } from '../support/schema.js';
import { ConsoleLogger, needsNode } from './logger.js';

const configShape = {
  level: levelSchema,
  loggers: dictionary(levelSchema),
  fields: dictionary(anything),
  mixin: callback(),
  serializers: dictionary(callback()),
  redact: list(redactRuleSchema),
};

export class ConsoleRootLogger extends ConsoleLogger implements RootLogger {
  constructor(config: Config) {
    super({ config: {}, redaction: undefined });
    this.configure(config);
  }

  /** One config may serve a server and its pages, so keys that mean nothing here are named rather than refused. */
  configure(change: Config | ((old: Config) => Config)): void {
    const config = { ...(typeof change === 'function' ? change(this.settings.config) : change) };
    const used = Object.entries(config).filter(([key]) => key in configShape);
    const ignored = Object.keys(config).filter((key) => !(key in configShape));
    assertValid(object(configShape), Object.fromEntries(used) as unknown, 'config');
    if (ignored.length > 0) console.warn(`lastline: the browser build ignores ${ignored.join(', ')}`);
    this.settings.redaction = config.redact?.length ? new Redaction(config.redact) : undefined;
    this.settings.config = config;
  }

  async close(): Promise<void> {}

  async [Symbol.asyncDispose](): Promise<void> {}

  rotate(): void {}

  reopen(): void {}

  stats(): Record<string, never> {
    return {};
  }

  memory(): never {
    needsNode('memory()');
  }
}
