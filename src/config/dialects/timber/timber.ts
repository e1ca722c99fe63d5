import type { CallerRule, Config, OutputConfig } from '../../../logger/config-schema.js';
import type { LevelSetting } from '../../../record/levels.js';
import { choices, quoted, type Word } from '../../diagnostics.js';
import type { Reading } from '../../reading.js';
import { LOG4GO_LEVELS, log4goThreshold } from '../levels.js';
import { patternFormat } from '../patterns.js';
import { warnOfPadding } from '../spelling.js';
import type { Filter } from './filter.js';
import { fileWriter, socketWriter } from './writers.js';

const TYPES = ['console', 'file', 'socket'];

function thresholdOf(word: Word | undefined, { diagnostics }: Reading): LevelSetting {
  const level = LOG4GO_LEVELS.find((name) => name === word?.text);
  if (word !== undefined && level === undefined && word.text !== 'NONE') {
    const hint = choices(word.text, LOG4GO_LEVELS);
    diagnostics.warn(word.at, `The unknown level ${quoted(word.text)} lets everything through.${hint}`);
  }
  return log4goThreshold(level ?? 'FINEST');
}

/** A path may name a function or a package, and a function's rule beats any package's. */
function callersOf({ granulars }: Filter, reading: Reading): CallerRule[] {
  const levels = new Map<string, LevelSetting>();
  for (const { path, level, at } of granulars) {
    if (!path?.text) {
      reading.diagnostics.warn(at, 'This granular has no path, so it never applies.');
      continue;
    }
    warnOfPadding(path, reading.diagnostics);
    levels.set(path.text, thresholdOf(level, reading));
  }
  const functions = [...levels].filter(([path]) => path.includes('.'));
  return [
    ...functions.map(([path, level]) => ({ compat: { function: path }, level })),
    ...[...levels].map(([path, level]) => ({ compat: { package: path }, level })),
  ];
}

function writerOf({ at, tag, type, properties }: Filter, reading: Reading): OutputConfig | undefined {
  if (type?.text === 'console') return { type: 'console', stream: 'stderr' };
  if (type?.text === 'file') {
    const path = properties.required('filename', 'file', at);
    return path && fileWriter(path, reading);
  }
  if (type?.text === 'socket') {
    const [network, address] = ['protocol', 'endpoint'].map((name) => properties.required(name, 'socket', at));
    return network && address && socketWriter(network, address, reading);
  }
  const cause = type === undefined ? 'it has no type.' : `its type ${quoted(type.text)} is unknown.`;
  const message = `The filter ${quoted(tag)} is skipped: ${cause}${choices(type?.text ?? '', TYPES)}`;
  return reading.diagnostics.warn(type?.at ?? at, message);
}

export function timberConfig(filters: readonly Filter[], reading: Reading): Config {
  const ids = new Set(['']);
  const outputs = filters.flatMap((filter): OutputConfig | [] => {
    const { at, tag, properties } = filter;
    const writer = writerOf(filter, reading);
    if (writer === undefined) return [];
    const property = properties.get('format');
    const pattern = filter.format ?? property;
    const format = patternFormat(pattern?.text ? pattern : { text: '%M', at }, 'timber', reading);
    properties.warnOfUnused(writer.type);
    const callers = callersOf(filter, reading);
    const id = ids.has(tag) ? {} : { id: tag };
    ids.add(tag);
    const level = thresholdOf(filter.level, reading);
    return reading.places.mark({ ...id, ...writer, format, level, ...(callers.length > 0 && { callers }) }, at);
  });
  return { level: 'finest', outputs };
}
