import { levelSettingOf } from '../../config/dialects/levels.js';
import type { CallerRule } from '../../logger/config-schema.js';
import type { Leaf } from '../../logger/routing.js';
import { ALL_LEVELS, levelsIn, maskOf } from '../../record/levels.js';

export function levelsText(mask: number): string {
  if (mask === 0) return 'nothing';
  if (mask === ALL_LEVELS) return 'all levels';
  const levels = levelsIn(mask);
  const setting = levelSettingOf(mask);
  if (levels.length === 1 || Array.isArray(setting)) return levels.join(', ');
  return typeof setting === 'string' ? `${setting} and above` : `${levels[0]} to ${levels.at(-1)}`;
}

export function callerText({ file, function: name, compat, level }: CallerRule): string {
  const parts = Object.entries({ file, function: name, ...compat }).filter(([, pattern]) => pattern !== undefined);
  const site = parts.map(([kind, pattern]) => `${kind} ${pattern}`).join(', ') || 'anywhere';
  return `calls from ${site}: ${levelsText(maskOf(level))}`;
}

/** Without the user, the password and the query, which may hold a token. */
function publicPart(url: string): string {
  return url.replace(/^([^:]*:\/\/).*@/s, '$1').replace(/[?#].*/s, '');
}

/** Only what is known to be no secret is ever shown of an output. */
export function outputText({ id, config }: Leaf): string {
  const { path, url, stream = 'stdout' } = config as { path?: unknown; url?: string | string[]; stream?: unknown };
  const address =
    url !== undefined
      ? [url].flat().map(publicPart).join(', ')
      : (path ?? (config.type === 'console' ? stream : undefined));
  return [config.type, address, id !== config.type && `[${id}]`].filter(Boolean).join(' ');
}
