import { isPlainObject } from '../support/plain-data.js';
import type { Config } from './config-schema.js';

/** The users' own objects, which may be cyclic and whose identity matters. */
const KEPT_AS_GIVEN = ['fields', 'stream'];

function copy(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(copy);
  if (!isPlainObject(value)) return value;
  const members = Object.entries(value).map(([key, member]) => [
    key,
    KEPT_AS_GIVEN.includes(key) ? member : copy(member),
  ]);
  return Object.fromEntries(members);
}

/** A valid config that later changes to the original cannot reach. */
export function copyOfConfig(config: Config): Config {
  const copied = copy({ ...config }) as Config;
  if (config.fields !== undefined) copied.fields = { ...config.fields };
  return copied;
}
