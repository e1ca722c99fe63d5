import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { scopeOf } from '../logger/logger.js';
import type { RootLogger } from '../logger/types.js';
import { codeOf, messageOf } from '../support/problem.js';
import { assertValid } from '../support/schema.js';
import { after } from '../support/timers.js';
import { type ConfigOptions, optionsSchema } from './options.js';
import { configFrom, pathOf } from './read.js';
import { readBytes } from './source.js';

/** Polling, unlike `fs.watch`, sees through renames, swapped symbolic links, bind mounts and network drives. */
const POLL_MS = 200;

export interface ConfigWatcher extends Disposable {
  /** Stops watching. The config in force stays. */
  close(): void;
}

/** Differs whenever the path leads to other content. */
async function versionOf(path: string): Promise<string> {
  try {
    const { dev, ino, size, mtimeNs, ctimeNs } = await stat(path, { bigint: true });
    return [dev, ino, size, mtimeNs, ctimeNs].join();
  } catch (error) {
    return String(codeOf(error));
  }
}

/**
 * Configures a root logger from a file now, which throws if the file is wrong, and again whenever it changes. A later
 * fault goes to the logger's `onError`, and the running config stays.
 */
export function watchConfig(logger: RootLogger, path: string | URL, options: ConfigOptions = {}): ConfigWatcher {
  assertValid(optionsSchema, options, 'options of watchConfig()');
  const root = scopeOf(logger)?.root;
  if (root === undefined || typeof logger.configure !== 'function') {
    throw new TypeError('watchConfig() takes a root logger first: `log`, or what createLogger() returns.');
  }
  const file = pathOf(path);
  const fullPath = resolve(file);
  const load = (content: Buffer): void => void configFrom(content, file, options, (config) => logger.configure(config));
  let inForce = readBytes(file);
  load(inForce);

  const reload = (): void => {
    try {
      const content = readBytes(fullPath);
      if (content.equals(inForce)) return;
      load(content);
      inForce = content;
    } catch (error) {
      root.problems.report(`${file} is not reloaded, and the running config stays.\n${messageOf(error)}`, error);
    }
  };

  let isWatching = true;
  let seen: string | undefined;
  let handled: string | undefined;
  const poll = async (): Promise<void> => {
    const version = await versionOf(fullPath);
    if (!isWatching || root.isClosed) return;
    // A file must rest for one period, since half of a YAML file is often valid too.
    if (version === seen && version !== handled) {
      handled = version;
      reload();
    }
    seen = version;
    after(POLL_MS, poll);
  };
  after(POLL_MS, poll);

  const close = (): void => {
    isWatching = false;
  };
  return { close, [Symbol.dispose]: close };
}
