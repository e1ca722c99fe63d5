import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { scratch } from '../support/scratch.mjs';
import { until } from '../support/until.mjs';

export const CLI = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));

export const linesOf = (path) => (existsSync(path) ? readFileSync(path, 'utf8').split('\n').slice(0, -1) : []);
export const recordsOf = (path) => linesOf(path).map((line) => JSON.parse(line));

/** Starts `lastline collect` and waits until it is ready. Given no output and no `stdout`, it writes to `out`. */
export async function startCollector(t, args, { env, stdout } = {}) {
  let child;
  t.after(() => child.kill('SIGKILL'));
  const directory = scratch(t);
  const out = join(directory, 'out.log');
  const hasOutput = stdout !== undefined || args.includes('--out') || args.includes('--config');
  child = spawn(process.execPath, [CLI, 'collect', ...args, ...(hasOutput ? [] : ['--out', out])], {
    cwd: directory,
    stdio: ['ignore', stdout, 'pipe'],
    env: { ...process.env, LASTLINE_TOKEN: undefined, ...env },
  });
  const closed = once(child, 'close');
  let stderr = '';
  child.stderr.setEncoding('utf8').on('data', (text) => {
    stderr += text;
  });
  const inputs = args.filter((arg) => arg === '--listen' || arg === '--from').length;
  const announced = () => [...stderr.matchAll(/^lastline: (?:listening on|consuming) (\S+).*\n/gm)];
  await until(async () => {
    if (child.exitCode !== null) throw new Error(`The collector ended with ${(await closed)[0]}: ${stderr}`);
    return announced().length === inputs;
  });
  const urls = announced().map(([, url]) => url);
  const ended = async () => {
    const [code] = await closed;
    const stats = JSON.parse(stderr.split('\n').findLast((line) => line.startsWith('{')) ?? 'null');
    return { code, stats, records: recordsOf(out) };
  };
  return {
    child,
    directory,
    out,
    urls,
    ports: urls.map((url) => Number(/:(\d+)$/.exec(url)?.[1])),
    stderr: () => stderr,
    says: (pattern) => until(() => pattern.test(stderr), pattern),
    records: (count) => until(() => linesOf(out).length >= count && recordsOf(out), `${count} records`),
    ended,
    stop: () => child.kill('SIGTERM') && ended(),
  };
}

/** A connection to a port on loopback or to a socket path. `gone` settles when it has closed. */
export async function open(t, target, options) {
  const place = typeof target === 'number' ? { host: '127.0.0.1', port: target } : { path: target };
  const socket = connect({ ...place, noDelay: true, ...options });
  t.after(() => socket.destroy());
  socket.gone = new Promise((resolve) => socket.on('close', resolve));
  await once(socket, 'connect');
  return socket.on('error', () => {}).resume();
}

/** Settles when the collector has read it all and closed its side. */
export async function send(t, target, data) {
  await (await open(t, target)).end(data).gone;
}

/** Repeats a line until the other end has stopped reading, and returns how often. Fails if it takes 64 MB. */
export async function writeUntilHeld(socket, line) {
  const block = Buffer.from(line.repeat(100));
  for (let count = 100; count * line.length < 64e6; count += 100) {
    const taken = new Promise((resolve) => socket.write(block, () => resolve(true)));
    if (!(await Promise.race([taken, delay(500, false, { ref: false })]))) return count;
  }
  throw new Error('The sender was never held back');
}

export const otlpBody = (...logRecords) => JSON.stringify({ resourceLogs: [{ scopeLogs: [{ logRecords }] }] });
export const otlpText = (stringValue) => ({ body: { stringValue } });

export async function post(url, body, headers) {
  const options = { method: 'POST', body, duplex: 'half', headers: { 'content-type': 'application/json', ...headers } };
  const response = await fetch(`${url}/v1/logs`, options);
  return { status: response.status, headers: response.headers, body: await response.json() };
}

export const statsAt = async (url) => (await fetch(`${url}/stats`)).json();
