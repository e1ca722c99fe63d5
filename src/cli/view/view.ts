import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { wantsColor } from '../../format/color.js';
import { escapeControls } from '../../format/text/escapes.js';
import { notice } from '../notice.js';
import { FAILED, UsageError } from '../usage.js';
import { filterFor } from './filter.js';
import { FollowedFile } from './input/followed-file.js';
import { merged } from './input/merge.js';
import { Reader } from './input/reader.js';
import { type Source, wholeSource } from './input/source.js';
import type { ViewOptions } from './options.js';
import { Printer, writeOut } from './printer.js';
import { Progress } from './summary/progress.js';
import { report } from './summary/report.js';
import { Summary } from './summary/summary.js';

/** Polling works on every file system, network mounts included, where watching does not. */
const POLL_INTERVAL = 100;
const MAX_COLUMNS = 120;

function tell(message: string): void {
  notice(escapeControls(message));
}

function sourcesFor(files: readonly string[], follows: boolean): Source[] {
  if (files.length === 0 && process.stdin.isTTY) {
    throw new UsageError('view needs a file, or a pipe: node app.js | lastline view');
  }
  const paths = files.length === 0 ? ['-'] : [...new Set(files)];
  // Each file of a merge holds one chunk, parsed.
  const chunkSize = paths.length > 8 ? 8192 : 65_536;
  return paths.map((path) => {
    const whole = wholeSource(path, chunkSize);
    if (!follows) return whole;
    if (path === '-' || whole.size === undefined) {
      if (paths.length === 1) return whole;
      throw new UsageError(`--follow with several inputs needs files, and ${whole.name} is not one.`);
    }
    if (!existsSync(path)) tell(`waiting for ${path} to appear`);
    return new FollowedFile(path, chunkSize);
  });
}

export async function view(files: readonly string[], options: ViewOptions): Promise<void> {
  const { follow = false, format = 'pretty', utc: isUtc = false, color = wantsColor(process.stdout.isTTY) } = options;
  // Left to itself, V8 now and then lets garbage reach four times what is live, so the peak rises with the input.
  setFlagsFromString('--heap-growing-percent=20');
  const filter = filterFor(options);
  const printer = new Printer(format, color, isUtc);
  const sources = sourcesFor(files, follow);
  const sizes = sources.map(({ size }) => size ?? Number.NaN);
  const progress = new Progress(sizes.reduce((total, size) => total + size) || undefined);
  const complain = (message: string): void => {
    progress.clear();
    tell(message);
    process.exitCode = FAILED;
  };
  const readers = sources.map((source) => new Reader(source, filter, complain));
  const batches = () => merged(readers.map((reader) => reader.batches()));

  if (options.summary) {
    const summary = new Summary(isUtc);
    for await (const items of batches()) {
      summary.add(items);
      progress.update(readers.reduce((total, { bytesRead }) => total + bytesRead, 0));
    }
    progress.clear();
    if (readers.every(({ hasFailed, bytesRead }) => hasFailed && bytesRead === 0)) return;
    const columns = Math.min(process.stdout.columns || MAX_COLUMNS, MAX_COLUMNS);
    return writeOut(report(summary, { color, isUtc, columns }));
  }

  const mayGrow = (): boolean => sources[0] instanceof FollowedFile && readers.some(({ hasFailed }) => !hasFailed);
  for (;;) {
    for await (const items of batches()) await printer.print(items);
    if (!mayGrow()) return;
    await sleep(POLL_INTERVAL);
  }
}
