import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { until } from '../until.mjs';

export function findProgram(name) {
  const directories = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', '/usr/local/sbin'];
  return directories.map((directory) => join(directory, name)).find((path) => existsSync(path));
}

/** Options for a test that needs Debian packages. Without them it is skipped, but in CI it runs, and so fails. */
export function needing(isInstalled, packages) {
  return isInstalled || process.env.CI ? {} : { skip: `run: sudo apt-get install ${packages}` };
}

/** A directory that is removed when the test file ends, by which time its servers have stopped. */
export function serverDirectory() {
  const directory = mkdtempSync(join(tmpdir(), 'lastline-'));
  if (directories.push(directory) === 1) process.on('exit', removeDirectories);
  return directory;
}

const directories = [];
function removeDirectories() {
  for (const directory of directories) rmSync(directory, { recursive: true, force: true });
}

/**
 * A loopback port that is free now. It lies below the range that the system hands out, so that nothing is given it
 * by chance while its server is down.
 */
export async function freePort() {
  for (;;) {
    const port = 20_000 + Math.floor(Math.random() * 12_000);
    const server = createServer().listen(port, '127.0.0.1');
    try {
      await once(server, 'listening');
      await once(server.close(), 'close');
      return port;
    } catch (error) {
      if (error.code !== 'EADDRINUSE') throw error;
    }
  }
}

/** Runs a server until `kill` or the end of the test `t`. */
export function startProgram(t, name, args) {
  const path = findProgram(name);
  if (path === undefined) throw new Error(`${name} is not installed`);
  const child = spawn(path, args, { stdio: ['ignore', 'pipe', 'pipe'] });
  const closed = once(child, 'close');
  const program = {
    output: '',
    async kill() {
      child.kill('SIGKILL');
      await closed;
    },
    /** As `until`, but fails at once if the server ends. */
    until: (check) =>
      until(() => {
        if (child.exitCode !== null) throw new Error(`${name} ended: ${program.output}`);
        return check();
      }, name),
  };
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (program.output += chunk));
  t.after(program.kill);
  return program;
}
