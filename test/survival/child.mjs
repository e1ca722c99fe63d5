import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { tmpdir } from 'node:os';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { until } from '../support/until.mjs';

const CHILD = fileURLToPath(new URL('fixtures/child.mjs', import.meta.url));

export { until };

const DEADLINE = 60_000;

export const DELIVERIES = ['adaptive', 'sync', 'async'];

/** Options for `describe`. The tests need signals and named pipes, and mostly wait. */
export const TOGETHER = { concurrency: 4, skip: process.platform === 'win32' };

/**
 * Runs `program` in a new process. It travels as text, so it sees nothing of the test but its one argument: the tools
 * of fixtures/child.mjs, and `settings`.
 */
export function start(t, destination, settings, program) {
  const { nodeOptions = [], env, stderr = 'pipe', delivery, ...rest } = settings;
  const output = { ...destination.output, delivery };
  const job = JSON.stringify({ source: String(program), settings: { ...rest, output } });
  const command = [process.execPath, ...nodeOptions, CHILD, job];
  // Running out of memory must leave no core file.
  const subprocess = spawn('sh', ['-c', 'ulimit -c 0; exec "$@"', 'sh', ...command], {
    cwd: tmpdir(),
    env: { ...process.env, ...env },
    stdio: ['pipe', destination.stdout, stderr, 'pipe'],
    timeout: 2 * DEADLINE,
    killSignal: 'SIGKILL',
  });
  t.after(() => subprocess.kill('SIGKILL'));

  const told = {};
  const child = {
    subprocess,
    told,
    problems: [],
    stderr: '',
    /** The exit code, or the name of the signal. */
    ended: once(subprocess, 'close').then(([code, signal]) => signal ?? code),
    goOn: () => subprocess.stdin.write('.'),
    async hear(key) {
      await until(() => key in told || subprocess.stdio[3].closed, key);
      assert.ok(key in told, `The child ended without telling ${key}\n${child.stderr}`);
      return told[key];
    },
    async expectEnd(expected = 0) {
      assert.equal(await child.ended, expected, child.stderr || undefined);
    },
  };
  subprocess.stderr?.on('data', (text) => {
    child.stderr += text;
  });
  createInterface({ input: subprocess.stdio[3] }).on('line', (line) => {
    const { problem, ...values } = JSON.parse(line);
    if (problem !== undefined) child.problems.push(problem);
    Object.assign(told, values);
  });
  return child;
}

export function recordsIn(text) {
  assert.ok(text === '' || text.endsWith('\n'), `The last line is torn: ${text.slice(-200)}`);
  return text
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));
}

/** SIGKILL can cut a write to a file short. */
export const wholeLines = (text) => text.slice(0, text.lastIndexOf('\n') + 1);

/** The records are numbered 0, 1, 2… with no gap or repeat, and there are `count` of them, if that is given. */
export function assertNumbered(records, count = records.length) {
  const wrong = records.findIndex(({ n }, index) => n !== index);
  assert.equal(wrong, -1, `Line ${wrong} is ${JSON.stringify(records[wrong])?.slice(0, 200)}`);
  assert.equal(records.length, count);
}

export const assertAllKept = (destination, count) => assertNumbered(recordsIn(destination.finalText()), count);

export const untilWritten = (destination, count) =>
  until(() => destination.text().includes(`"n":${count - 1}}\n`), `line ${count - 1}`);
