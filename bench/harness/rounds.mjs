import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { busiestFunctions } from './profile.mjs';
import { median } from './statistics.mjs';
import { judge } from './targets.mjs';

const MEASURE = fileURLToPath(new URL('measure.mjs', import.meta.url));
const DEADLINE = 10 * 60_000;
const { LOG_LEVEL, LOG_FORMAT, ...env } = process.env;

async function measureOnce(job, nodeOptions) {
  const scratch = mkdtempSync(join(tmpdir(), 'lastline-bench-'));
  const directory = join(scratch, 'work');
  const resultFile = join(scratch, 'result.json');
  mkdirSync(directory);
  try {
    const args = [...process.execArgv, ...nodeOptions, MEASURE, JSON.stringify({ ...job, directory, resultFile })];
    // V8's traces go to stdout, so it is shown when Node was started with options.
    const stdout = process.execArgv.length > 0 ? 'inherit' : 'ignore';
    const child = spawn(process.execPath, args, { env, stdio: ['ignore', stdout, 'pipe'], timeout: DEADLINE });
    let complaints = '';
    child.stderr.setEncoding('utf8').on('data', (text) => {
      complaints = (complaints + text).slice(-2000);
    });
    const [code, signal] = await once(child, 'close');
    if (code !== 0 || !existsSync(resultFile)) throw new Error(`ended with ${signal ?? code}\n${complaints}`);
    if (job.profile && existsSync(job.profile)) {
      console.error(`\n${job.profile}\n${busiestFunctions(JSON.parse(readFileSync(job.profile, 'utf8')))}`);
    }
    return JSON.parse(readFileSync(resultFile, 'utf8'));
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

function planRows(suite, comparison, { quick, profile }) {
  return Object.entries(comparison.contenders).map(([contender, { share, nodeOptions }]) => {
    const count = Math.ceil((comparison.count * share) / (quick ? 10 : 1));
    const label = `${suite.name}.${comparison.name}.${contender}`;
    const job = { suite: suite.name, comparison: comparison.name, contender, count, quick };
    if (profile) job.profile = resolve(`${label.replace(/[^\w.-]/g, '-')}.cpuprofile`);
    return { label, job, nodeOptions, runs: [] };
  });
}

function summarise({ job, runs }) {
  const medians = Object.keys(runs[0]).map((figure) => [figure, median(runs.map((run) => run[figure]))]);
  return { name: job.contender, count: job.count, figures: Object.fromEntries(medians), runs };
}

function showProgress(text) {
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${text}`);
}

/** Every round runs each contender once, starting one further on, so that drift in the machine falls on all alike. */
export async function runSuite(suite, options) {
  const started = Date.now();
  const plans = suite.comparisons.map((comparison) => planRows(suite, comparison, options));
  const failures = new Map();
  for (let round = 0; round < options.rounds; round++) {
    for (const rows of plans) {
      for (let turn = 0; turn < rows.length; turn++) {
        const row = rows[(turn + round) % rows.length];
        if (failures.has(row)) continue;
        showProgress(`round ${round + 1} of ${options.rounds}: ${row.label}`);
        try {
          row.runs.push(await measureOnce(row.job, row.nodeOptions));
        } catch (error) {
          failures.set(row, `${row.label} ${error.message}`);
        }
      }
    }
  }
  showProgress('');
  const comparisons = suite.comparisons.map(({ name, title, unit, columns }, index) => {
    const contenders = plans[index].filter((row) => !failures.has(row)).map(summarise);
    return { name, title, unit, columns, contenders };
  });
  return {
    name: suite.name,
    title: suite.title,
    note: suite.note,
    seconds: Math.round((Date.now() - started) / 1000),
    comparisons,
    targets: suite.targets.map((target) => judge(target, comparisons)),
    failures: [...failures.values()],
  };
}
