import type { Delivery } from '../delivery/settings.js';
import { FORMAT_NAMES, type FormatName } from '../format/formats.js';
import { isThreshold, unknownLevel } from '../record/levels.js';
import type { Report } from '../support/problem.js';
import { didYouMean } from '../support/suggest.js';
import type { Config } from './config-schema.js';

/** Set by platforms that freeze a process between requests, and its background thread with it. */
const SERVERLESS = [
  'AWS_LAMBDA_FUNCTION_NAME',
  'FUNCTION_TARGET',
  'FUNCTIONS_WORKER_RUNTIME',
  'K_SERVICE',
  'NETLIFY',
  'VERCEL',
];

export function defaultDelivery(): Delivery {
  return SERVERLESS.some((name) => process.env[name]) ? 'sync' : 'adaptive';
}

/** Lays `LOG_LEVEL`, such as `info,shop.db=trace`, over a config. */
export function withLogLevel(config: Config, warn: Report): Config {
  const overlaid = { ...config };
  for (const part of (process.env.LOG_LEVEL ?? '').split(',')) {
    const equals = part.lastIndexOf('=');
    const name = part.slice(0, Math.max(equals, 0)).trim();
    const level = part
      .slice(equals + 1)
      .trim()
      .toLowerCase();
    if (part.trim() === '') continue;
    if (!isThreshold(level)) warn(`Ignoring ${JSON.stringify(part.trim())} in LOG_LEVEL. ${unknownLevel(level)}`);
    else if (name === '') overlaid.level = level;
    else overlaid.loggers = { ...overlaid.loggers, [name]: level };
  }
  return overlaid;
}

export function logFormat(warn: Report): FormatName | undefined {
  const name = process.env.LOG_FORMAT?.trim().toLowerCase();
  if (!name) return undefined;
  if (FORMAT_NAMES.includes(name as FormatName)) return name as FormatName;
  const hint = didYouMean(name, FORMAT_NAMES);
  warn(`Ignoring LOG_FORMAT. Unknown format ${JSON.stringify(name)}.${hint} Formats: ${FORMAT_NAMES.join(', ')}.`);
  return undefined;
}
