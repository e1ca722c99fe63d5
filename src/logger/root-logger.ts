import { type MemoryContents, MemoryWriter } from '../outputs/memory.js';
import type { OutputStats } from '../outputs/output.js';
import { processWide } from '../support/process-wide.js';
import type { Config } from './config-schema.js';
import { catchStrayCalls, ScopedLogger, withBoundMethods } from './logger.js';
import { Root } from './root.js';
import { SCOPE, Scope } from './scope.js';
import type { RootLogger } from './types.js';

class ScopedRootLogger extends ScopedLogger implements RootLogger {
  configure(config: Config | ((old: Config) => Config)): void {
    this[SCOPE].root.configure(config);
  }

  close(): Promise<void> {
    return this[SCOPE].root.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  rotate(): void {
    this[SCOPE].root.tellWriters('rotate');
  }

  reopen(): void {
    this[SCOPE].root.tellWriters('reopen');
  }

  stats(): Record<string, OutputStats> {
    return this[SCOPE].root.stats();
  }

  memory(id?: string): MemoryContents {
    for (const { id: ownId, shared } of this[SCOPE].root.outputs) {
      if (shared.writer instanceof MemoryWriter && (id === undefined || id === ownId)) return shared.writer.read();
    }
    throw new Error(`This logger has no memory output${id === undefined ? '' : ` with the id "${id}"`}`);
  }
}

function loggerFor(root: Root): ScopedRootLogger {
  return withBoundMethods(new ScopedRootLogger(new Scope(root, undefined)));
}

const processLogger = processWide('log.v1', () => loggerFor(new Root(true)));
catchStrayCalls(processLogger[SCOPE]);

/** The logger of the whole process. Until it is configured it writes `info` and above to stdout. */
export const log: RootLogger = processLogger;

/** A logger with a config of its own, which neither `log.configure` nor `LOG_LEVEL` touches. */
export function createLogger(config: Config = {}): RootLogger {
  const logger = loggerFor(new Root(false));
  logger.configure(config);
  return logger;
}
