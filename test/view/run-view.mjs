import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after } from 'node:test';
import { fileURLToPath } from 'node:url';

const CLI = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));
const { FORCE_COLOR, NO_COLOR, ...environment } = process.env;

export const directory = mkdtempSync(join(tmpdir(), 'lastline-view-'));
after(() => rmSync(directory, { recursive: true, force: true }));

export function saved(name, content) {
  writeFileSync(join(directory, name), content);
  return name;
}

export const START = Date.UTC(2024, 2, 7, 9);

/** One of our JSON lines, `seconds` after 09:00 UTC. */
export function line(seconds, msg, rest = {}) {
  return `${JSON.stringify({ level: 'info', time: new Date(START + seconds * 1000), msg, ...rest })}\n`;
}

/** A running `lastline view`, whose `stdout` and `stderr` grow. */
export function startView(args, env = {}) {
  const child = spawn(process.execPath, [CLI, 'view', ...args], {
    cwd: directory,
    env: { ...environment, TZ: 'UTC', ...env },
  });
  const run = { child, stdout: '', stderr: '', ended: once(child, 'close').then(([code]) => code) };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      run[name] += text;
    });
  }
  // The command may end without reading.
  child.stdin.on('error', () => {});
  return run;
}

export async function view(args, input = '', env = {}) {
  const run = startView(args, env);
  run.child.stdin.end(input);
  const code = await run.ended;
  return { code, stdout: run.stdout, stderr: run.stderr };
}

/** The messages shown, and the plain lines among them. */
export async function messages(args, input, env) {
  const { code, stdout, stderr } = await view([...args, '--format', '{message}'], input, env);
  if (code !== 0 || stderr !== '') throw new Error(`exit code ${code}: ${stderr}`);
  return stdout.split('\n').slice(0, -1);
}
