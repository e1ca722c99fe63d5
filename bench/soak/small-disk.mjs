// A disk that is the soak's alone to fill: a tmpfs in a private mount namespace, or else a limit on its writers.
import { execFileSync, spawnSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const MEGABYTES = 64;
const UNSHARE = ['--user', '--map-root-user', '--mount'];
const MOUNT = ['-t', 'tmpfs', '-o', `size=${MEGABYTES}m`, 'tmpfs'];
const IS_UNSHARED = 'LASTLINE_SOAK_UNSHARED';

const succeeds = (command, args) => spawnSync(command, args).status === 0;

/** Where that is permitted, runs this program again in a mount namespace of its own, and exits as it does. */
export function enterOwnNamespace() {
  if (process.env[IS_UNSHARED] || !succeeds('unshare', [...UNSHARE, 'mount', ...MOUNT, tmpdir()])) return;
  const env = { ...process.env, [IS_UNSHARED]: '1' };
  process.exit(spawnSync('unshare', [...UNSHARE, ...process.argv], { env, stdio: 'inherit' }).status ?? 1);
}

function tmpfs(directory) {
  const ballast = join(directory, 'ballast');
  execFileSync('mount', [...MOUNT, directory]);
  return {
    kind: `a ${MEGABYTES} MB tmpfs`,
    fill() {
      try {
        writeFileSync(ballast, Buffer.alloc(MEGABYTES << 20));
      } catch (error) {
        if (error.code !== 'ENOSPC') throw error;
      }
    },
    free: () => rmSync(ballast),
    remove: () => execFileSync('umount', ['--lazy', directory]),
  };
}

function fileSizeLimit(writers) {
  const limit = (size) => {
    for (const { process: writer } of writers()) execFileSync('prlimit', [`--pid=${writer.pid}`, `--fsize=${size}:`]);
  };
  return { kind: 'a limit on file size', fill: () => limit(1), free: () => limit('unlimited'), remove() {} };
}

/** `writers` gives the lives that write there. Nothing, if this system offers neither way. */
export function smallDisk(directory, writers) {
  if (process.env[IS_UNSHARED]) return tmpfs(directory);
  return succeeds('prlimit', ['--version']) ? fileSizeLimit(writers) : undefined;
}
