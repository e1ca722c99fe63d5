import { resolve } from 'node:path';
import { loadFile, printable, type ReadingFlags, readingOf } from '../config-file.js';
import { UsageError } from '../usage.js';
import { explanation } from './explain.js';
import { routingTree } from './tree.js';

export interface CheckFlags extends ReadingFlags {
  /** A level's rank. */
  explain?: number;
  name?: string;
  file?: string;
  function?: string;
}

export function check(files: string[], flags: CheckFlags): void {
  const { explain: rank, name, file: caller } = flags;
  if (rank === undefined && (name ?? caller) !== undefined) throw new UsageError('--name and --file need --explain.');
  if (flags.function !== undefined && caller === undefined) throw new UsageError('--function needs --file.');
  const source = caller === undefined ? undefined : { file: resolve(caller), line: 1, function: flags.function };

  for (const [index, file] of files.entries()) {
    if (index > 0) process.stdout.write('\n');
    const loaded = loadFile(file, flags);
    if (loaded === undefined) continue;
    const { config } = loaded;
    const lines = rank === undefined ? routingTree(config) : explanation(config, { rank, name: name ?? '', source });
    process.stdout.write(printable([`${file}: valid, ${readingOf(loaded)}`, ...lines, ''].join('\n')));
  }
}
