import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { unzipSync } from 'fflate';
import { createLogger } from 'lastline';
import { recordsIn, start } from '../survival/child.mjs';

export { assertNumbered, recordsIn, TOGETHER, until } from '../survival/child.mjs';

const COMMAND = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));
export const BARE = { pattern: '{message}' };

/** A directory of logs, and ways to read it. */
export class Folder {
  constructor() {
    this.root = mkdtempSync(join(tmpdir(), 'lastline-files-'));
    this.log = this.at('app.log');
  }

  at(name) {
    return join(this.root, name);
  }

  /** Hidden ones too. Old files sort before the live one. */
  all() {
    const isFile = (name) => statSync(this.at(name), { throwIfNoEntry: false })?.isFile();
    return readdirSync(this.root, { recursive: true }).filter(isFile).sort();
  }

  names() {
    return this.all().filter((name) => !basename(name).startsWith('.'));
  }

  journals() {
    return this.all().filter((name) => name.endsWith('.journal'));
  }

  read(name = 'app.log') {
    const bytes = readFileSync(this.at(name));
    if (name.endsWith('.zip')) return Buffer.concat(Object.values(unzipSync(bytes))).toString();
    return String(name.endsWith('.gz') ? gunzipSync(bytes) : bytes);
  }

  texts() {
    return this.names().map((name) => this.read(name));
  }

  contents() {
    return Object.fromEntries(this.all().map((name) => [name, this.read(name)]));
  }

  records() {
    return this.texts().flatMap(recordsIn);
  }

  remove() {
    rmSync(this.root, { recursive: true, force: true, maxRetries: 5 });
  }
}

export function folderFor(t) {
  const folder = new Folder();
  t.after(() => folder.remove());
  return folder;
}

/** A logger in this process that writes bare messages to the folder's log. */
export function open(folder, output = {}) {
  const problems = [];
  const log = createLogger({
    onError: (problem) => problems.push(problem),
    outputs: [{ id: 'main', type: 'file', path: folder.log, format: BARE, ...output }],
  });
  return Object.assign(log, { problems });
}

/** One run of a program: opens the log, writes the messages and closes it, with no problem. */
export async function logOnce(folder, output, ...messages) {
  const log = open(folder, output);
  for (const message of messages) log.info(message);
  await log.close();
  assert.deepEqual(log.problems, []);
}

/** Sets the zone and freezes the records' clock. Returns a way to move it. */
export function freezeClock(t, time, zone = 'UTC') {
  const [{ TZ }, { now }] = [process.env, Date];
  const set = (to) => {
    const time = new Date(to).getTime();
    Date.now = () => time;
  };
  process.env.TZ = zone;
  set(time);
  t.after(() => {
    Date.now = now;
    if (TZ === undefined) delete process.env.TZ;
    else process.env.TZ = TZ;
  });
  return set;
}

/** Runs `program` as the survival tests do, with the folder's log as its output. */
export function child(t, folder, output, settings, program) {
  const destination = { output: { type: 'file', path: folder.log, ...output }, stdout: 'ignore' };
  return start(t, destination, { delivery: output.delivery, ...settings }, program);
}

export async function runNode(args, options = {}) {
  const subprocess = spawn(process.execPath, args, options);
  const [stdout, stderr, [code, signal]] = await Promise.all([
    subprocess.stdout.toArray(),
    subprocess.stderr.toArray(),
    once(subprocess, 'close'),
  ]);
  return { code: signal ?? code, stdout: String(Buffer.concat(stdout)), stderr: String(Buffer.concat(stderr)) };
}

export const recover = (path, nodeOptions = [], env = {}) =>
  runNode([...nodeOptions, COMMAND, 'recover', path], { env: { ...process.env, ...env } });
