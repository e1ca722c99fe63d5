import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { createLogger } from 'lastline';
import { until } from '../support/until.mjs';

export const PROJECT = fileURLToPath(new URL('../..', import.meta.url));

/** Every function that a program under test may use, on its first line, so that line numbers stay simple. */
const IMPORTS = [
  "import { log, createLogger, withContext } from 'lastline';",
  "import { captureCrashes, deadline, dumpTasks, monitor, Mutex, profileOnSignal } from 'lastline/diagnose';",
  "import { serveDebug, supervise, watchStalls } from 'lastline/diagnose';",
  "import { setTimeout as sleep } from 'node:timers/promises';",
  "import fs from 'node:fs';",
].join(' ');

/** A logger whose records can be read. Nothing in lastline/diagnose keeps the process alive, so this does. */
export function recording(t, config = {}) {
  const records = [];
  const logger = createLogger({
    ...config,
    outputs: [{ type: 'custom', write: (line) => records.push(JSON.parse(line)) }],
  });
  const alive = setInterval(() => {}, 1000);
  t.after(() => clearInterval(alive));
  return { logger, records };
}

export function gate() {
  const parts = {};
  parts.promise = new Promise((open, fail) => Object.assign(parts, { open, fail }));
  return parts;
}

/** A directory from which the package can be imported. */
export function scratch(t) {
  const directory = mkdtempSync(join(tmpdir(), 'lastline-diagnose-'));
  mkdirSync(join(directory, 'node_modules'));
  symlinkSync(PROJECT, join(directory, 'node_modules/lastline'), 'junction');
  t.after(() => rmSync(directory, { recursive: true, force: true }));
  return directory;
}

export const recordsIn = (text) =>
  text
    .split('\n')
    .slice(0, -1)
    .filter((line) => line.startsWith('{'))
    .map((line) => JSON.parse(line));

export function startFile(t, file, { cwd, flags = [], env, launcher = [] } = {}) {
  const { NODE_TEST_CONTEXT, ...inherited } = process.env;
  const [command, ...args] = [...launcher, process.execPath, ...flags, file];
  const child = spawn(command, args, { cwd, env: { ...inherited, ...env } });
  const program = {
    child,
    directory: cwd,
    stdout: '',
    stderr: '',
    records: () => recordsIn(program.stdout),
    logged: (pattern) => until(() => program.records().find(({ msg }) => pattern.test(msg)), pattern),
    read(name) {
      try {
        return readFileSync(join(cwd, name), 'utf8');
      } catch {
        return '';
      }
    },
    ended: once(child, 'close').then(([code, signal]) => ({ code, signal })),
  };
  for (const stream of ['stdout', 'stderr']) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      program[stream] += text;
    });
  }
  t.after(() => child.kill('SIGKILL'));
  return program;
}

/** Runs `code` as main.mjs in a directory of its own. */
export function start(t, code, options) {
  const cwd = scratch(t);
  writeFileSync(join(cwd, 'main.mjs'), `${IMPORTS} ${code}`);
  return startFile(t, 'main.mjs', { cwd, ...options });
}

export async function run(t, code, options) {
  const program = start(t, code, options);
  return { ending: await program.ended, ...program };
}

export const CLEAN_END = { code: 0, signal: null };
