import { spawnSync } from 'node:child_process';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { devNull } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { countLines } from '../harness/lines.mjs';
import { writeSampleLog } from '../view/sample-log.mjs';

const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const VIEW = [pathOf('../../dist/cli.js'), 'view', '--color'];
const PINO_PRETTY = [pathOf('../../node_modules/pino-pretty/bin.js'), '--colorize'];
const MEGABYTE = 2 ** 20;

/** The whole command, start-up included, with the log as its standard input. */
function run(command, directory, lines, output) {
  const USAGE_FILE = join(directory, 'usage.json');
  const stdio = [openSync(join(directory, 'in.log'), 'r'), openSync(output, 'w'), 'inherit'];
  const preload = ['--require', pathOf('../view/report-usage.cjs')];
  const start = process.hrtime.bigint();
  const { status } = spawnSync(process.execPath, [...preload, ...command], {
    stdio,
    env: { ...process.env, USAGE_FILE },
  });
  const time = Number(process.hrtime.bigint() - start);
  for (const file of stdio.slice(0, 2)) closeSync(file);
  if (status !== 0) throw new Error(`${command[0]} ended with ${status}`);
  const { cpu, memory } = JSON.parse(readFileSync(USAGE_FILE, 'utf8'));
  return { time: time / lines, cpu: cpu / lines, memory };
}

const printing =
  (command) =>
  ({ count, directory }) => {
    const output = join(directory, 'out.txt');
    writeSampleLog(join(directory, 'in.log'), { lines: count });
    const figures = run(command, directory, count, output);
    if (countLines(output) < count) throw new Error('Some records were not printed');
    return figures;
  };

const reading =
  (megabytes) =>
  ({ directory, quick }) => {
    const lines = writeSampleLog(join(directory, 'in.log'), { bytes: (megabytes * MEGABYTE) / (quick ? 10 : 1) });
    return run(VIEW, directory, lines, devNull);
  };

export default {
  title: 'Reading logs',
  note: "A web service's log in pino's format, one line in fifty with a stack, printed in colour.",
  comparisons: [
    { name: 'print', count: 300_000, contenders: { view: printing(VIEW), 'pino-pretty': printing(PINO_PRETTY) } },
    {
      name: 'size',
      title: 'view, by the size of the file',
      contenders: { '100MB': reading(100), '1GB': reading(1024) },
    },
  ],
  targets: [
    {
      title: 'view, against pino-pretty',
      value: (figures) => figures('print', 'pino-pretty').time / figures('print', 'view').time,
      atLeast: 3,
    },
    {
      title: 'peak memory for 1 GB, against 100 MB',
      value: (figures) => figures('size', '1GB').memory / figures('size', '100MB').memory,
      atMost: 1.1,
    },
  ],
};
