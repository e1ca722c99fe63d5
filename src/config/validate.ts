import { type Config, configSchema } from '../logger/config-schema.js';
import { requestsOf } from '../logger/open-outputs.js';
import { Routing } from '../logger/routing.js';
import { ConfigError, type Fault, pathText } from '../support/faults.js';
import { faultsOf } from '../support/schema.js';
import { MAX_OUTPUTS } from './limits.js';
import type { Reading } from './reading.js';
import { nodesOf } from './tree.js';

export function refuseTooManyOutputs(config: unknown, { diagnostics, places }: Reading): void {
  let count = 0;
  for (const [, path] of nodesOf(config)) {
    if (count++ <= MAX_OUTPUTS) continue;
    diagnostics.stop(places.find(config, path), `The config has more than ${MAX_OUTPUTS} outputs and groups.`);
  }
}

/** What only shows when outputs are compared: a repeated id, or one file with two ways to rotate. */
function conflictsIn(config: Config): readonly Fault[] {
  try {
    requestsOf(new Routing(config).leaves, 0);
    return [];
  } catch (error) {
    if (error instanceof ConfigError) return error.faults;
    throw error;
  }
}

/** Makes every check that `configure` makes before it opens anything, and throws all that is known to be wrong. */
export function assertConfig(config: unknown, { diagnostics, places }: Reading): asserts config is Config {
  const faults = faultsOf(configSchema, config);
  for (const { path, message } of faults.length > 0 ? faults : conflictsIn(config as Config)) {
    const at = places.find(config, path, message.startsWith('is not a known key'));
    diagnostics.error(at, `${pathText(path)} ${message}`);
  }
  diagnostics.throwErrors();
}
