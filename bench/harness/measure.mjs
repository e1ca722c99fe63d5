// The process that takes one measurement. Its figures go to a file, which leaves stdout to the contender.
import { readFileSync, writeFileSync } from 'node:fs';
import { loadSuite } from './suites.mjs';

const job = JSON.parse(process.argv[2]);

/** Linux's `maxRSS` starts at the parent's size, so its own figure is preferred. */
function peakMemory() {
  if (process.platform !== 'linux') return process.resourceUsage().maxRSS * 1024;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'latin1'))[1]) * 1024;
}

let figures;

async function timed(work) {
  const stopProfile = job.profile && (await (await import('./profile.mjs')).startProfile(job.profile));
  const cpuBefore = process.cpuUsage();
  const start = process.hrtime.bigint();
  const result = await work();
  const time = Number(process.hrtime.bigint() - start);
  const { user, system } = process.cpuUsage(cpuBefore);
  figures = { time: time / job.count, cpu: ((user + system) * 1000) / job.count, memory: peakMemory() };
  if (stopProfile) await stopProfile();
  return result;
}

const suite = await loadSuite(job.suite);
const contender = suite.comparisons.find(({ name }) => name === job.comparison).contenders[job.contender];
const own = await contender.measure({ count: job.count, directory: job.directory, quick: job.quick, timed });
if (figures === undefined && own === undefined)
  throw new Error('The contender neither called timed() nor gave figures');
writeFileSync(job.resultFile, JSON.stringify({ ...figures, ...own }));
process.exit(0);
