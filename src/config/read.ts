import { fileURLToPath } from 'node:url';
import type { Config } from '../logger/config-schema.js';
import { assertValid } from '../support/schema.js';
import { writeToStderr } from '../support/stderr.js';
import type { ConfigProblem } from './diagnostics.js';
import { loadConfig } from './load.js';
import { type ConfigOptions, optionsSchema } from './options.js';
import { readBytes } from './source.js';

const printWarning = ({ message }: ConfigProblem): void => writeToStderr(`lastline: ${message}\n`);

/** `apply` puts the config in force. If that or any step before it throws, the file's custom outputs are closed. */
export function configFrom(
  input: string | Uint8Array,
  file: string,
  options: ConfigOptions,
  apply?: (config: Config) => void,
): Config {
  const { onWarning = printWarning, transform = (config) => config } = options;
  const { config, warnings, discard } = loadConfig(input, file, options);
  try {
    for (const warning of warnings) onWarning(warning);
    const transformed = transform(config);
    // `createLogger` would take nothing for the default config.
    if (transformed === undefined) throw new TypeError('The option "transform" must return the config.');
    apply?.(transformed);
    return transformed;
  } catch (error) {
    discard();
    throw error;
  }
}

export function pathOf(path: string | URL): string {
  if (typeof path === 'string' && path !== '') return path;
  if (typeof path === 'object' && path !== null && 'href' in path) return fileURLToPath(path);
  throw new TypeError(`The path of a config file must be text or a file URL; got ${path === '' ? '""' : typeof path}.`);
}

/** The config in a file: our own as JSON or YAML, or one of a Go library. Opens none of its outputs. */
export function readConfig(path: string | URL, options: ConfigOptions = {}): Config {
  assertValid(optionsSchema, options, 'options of readConfig()');
  const file = pathOf(path);
  return configFrom(readBytes(file), file, options);
}

/** As `readConfig`, for a file's content. */
export function parseConfig(content: string | Uint8Array, options: ConfigOptions = {}): Config {
  assertValid(optionsSchema, options, 'options of parseConfig()');
  if (typeof content !== 'string' && !ArrayBuffer.isView(content)) {
    throw new TypeError(`parseConfig() takes text or bytes; got ${typeof content}.`);
  }
  return configFrom(content, 'config', options);
}
