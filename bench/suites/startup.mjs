import { spawnSync } from 'node:child_process';
import { closeSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expectLines } from '../harness/lines.mjs';
import { median } from '../harness/statistics.mjs';
import { cost } from '../workloads/targets.mjs';

/** The harness's own process has already loaded much that a logger needs, so each start is a bare one. */
const starting =
  (script, logger) =>
  ({ count, directory }) => {
    const program = fileURLToPath(new URL(`../first-line/${script}`, import.meta.url));
    const path = join(directory, 'out.log');
    const stdout = openSync(path, 'a');
    const starts = Array.from({ length: count }, () => {
      const before = performance.now();
      const { status, stderr } = spawnSync(process.execPath, [program, logger], { stdio: ['ignore', stdout, 'pipe'] });
      if (status !== 0) throw new Error(String(stderr));
      return { time: Number(stderr), whole: performance.now() - before };
    });
    closeSync(stdout);
    expectLines(path, count);
    return { time: median(starts.map(({ time }) => time)), whole: median(starts.map(({ whole }) => whole)) };
  };

const loadedBy = (name, script) => ({
  name,
  title: `With \`${name}\``,
  unit: 'start',
  count: 11,
  columns: { whole: 'whole process ms' },
  contenders: { lastline: starting(script, 'lastline'), pino: starting(script, 'pino') },
});

export default {
  title: 'Loading the logger and writing a first line',
  comparisons: [loadedBy('import', 'import.mjs'), loadedBy('require', 'require.cjs')],
  targets: ['import', 'require'].map((name) => ({
    title: `${name} and first line, against pino's`,
    value: cost(name, ['pino']),
    atMost: 1,
  })),
};
