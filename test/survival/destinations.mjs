// Where a child writes. Each has the `output` to configure, the child's `stdout`, and `text()` for what has arrived.
import { execFileSync } from 'node:child_process';
import { closeSync, constants, existsSync, openSync, readFileSync, readSync } from 'node:fs';
import { join } from 'node:path';
import { scratch } from '../support/scratch.mjs';

export function file(t) {
  const path = join(scratch(t), 'app.log');
  const text = () => (existsSync(path) ? readFileSync(path, 'utf8') : '');
  return { path, output: { type: 'file', path }, stdout: 'ignore', text, finalText: text };
}

/** The console, sent to a file as `> app.log` does. */
export function redirected(t) {
  const destination = file(t);
  const stdout = openSync(destination.path, 'w');
  t.after(() => closeSync(stdout));
  return { ...destination, output: { type: 'console' }, stdout };
}

/** The console, on a real pipe (those of `spawn` are sockets), read `bytesPerTick` at a time. 0 is a paused reader. */
export function pipe(t, bytesPerTick = 8192) {
  const path = join(scratch(t), 'pipe');
  execFileSync('mkfifo', [path]);
  let reader = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  const stdout = openSync(path, 'w');
  const chunks = [];

  function read(size) {
    if (size === 0 || reader === undefined) return 0;
    const chunk = Buffer.allocUnsafe(size);
    try {
      chunks.push(chunk.subarray(0, readSync(reader, chunk)));
      return chunks.at(-1).length;
    } catch (error) {
      if (error.code !== 'EAGAIN') throw error;
      return 0;
    }
  }

  function closeReader() {
    if (reader !== undefined) closeSync(reader);
    reader = undefined;
  }

  const ticker = setInterval(() => read(bytesPerTick), 1);
  t.after(() => {
    clearInterval(ticker);
    closeReader();
    closeSync(stdout);
  });
  const text = () => Buffer.concat(chunks).toString();
  return {
    path,
    output: { type: 'console' },
    stdout,
    text,
    closeReader,
    resume() {
      bytesPerTick = 65_536;
    },
    finalText() {
      while (read(65_536) > 0);
      return text();
    },
  };
}
