// Prints how many lines each logger has in its file after each kind of death.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { table } from '../harness/table.mjs';
import { EVERY_PINO } from '../workloads/contenders.mjs';
import { ENDINGS, LOADS } from './endings.mjs';

const VICTIM = fileURLToPath(new URL('victim.mjs', import.meta.url));
const COMMAND = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));
const OURS = ['lastline', 'lastline-sync', 'lastline-async', 'lastline-durable'];
const LOGGERS = [...OURS, ...EVERY_PINO, 'winston', 'log4js', 'logtape'];
const { LOG_LEVEL, LOG_FORMAT, ...env } = process.env;

function distinctLines(path) {
  const whole = existsSync(path) ? readFileSync(path, 'utf8').split('\n').slice(0, -1) : [];
  return new Set(whole.map((line) => /"line":(\d+)/.exec(line)?.[1]).filter(Boolean)).size;
}

function cell(logger, load, ending) {
  const directory = mkdtempSync(join(tmpdir(), 'lastline-endings-'));
  const path = join(directory, 'out.log');
  try {
    const { leaves, nodeOptions = [] } = ENDINGS[ending];
    const args = [...nodeOptions, VICTIM, logger, load, ending, path];
    const { status, signal, stderr } = spawnSync(process.execPath, args, { cwd: directory, env, timeout: 60_000 });
    if ((signal ?? status) !== leaves) {
      process.exitCode = 1;
      console.error(`${logger}, ${load}, ${ending}: ended with ${signal ?? status}; expected ${leaves}\n${stderr}`);
      return 'failed';
    }
    if (logger === 'lastline-durable') execFileSync(process.execPath, [COMMAND, 'recover', path], { stdio: 'pipe' });
    const kept = distinctLines(path);
    return kept === LOADS[load].lines ? 'all' : kept.toLocaleString('en-US');
  } finally {
    rmSync(directory, { recursive: true, force: true });
  }
}

const { values } = parseArgs({ options: { only: { type: 'string' }, markdown: { type: 'boolean' } } });
const chosen = values.only?.split(',') ?? LOGGERS;
if (!chosen.every((logger) => LOGGERS.includes(logger))) {
  console.error(`--only is ${values.only}; expected some of ${LOGGERS.join(', ')}`);
  process.exit(2);
}

console.log(`Lines in the file after the process dies in the tick of its last call, with no flush. Node ${process.version}.
\`lastline\` has the default delivery, and \`lastline-durable\` is counted after \`lastline recover\`.
A blocked process is killed after its second.`);

for (const [load, { title, lines }] of Object.entries(LOADS)) {
  const endings = Object.keys(ENDINGS);
  const rows = chosen.map((logger) => [logger, ...endings.map((ending) => cell(logger, load, ending))]);
  console.log(`\n${values.markdown ? '### ' : ''}When ${load}: ${lines.toLocaleString('en-US')} lines, ${title}\n`);
  console.log(table([['', ...endings], ...rows], values));
}
