import { closeSync, mkdirSync, openSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { excusingStalls } from '../stalls/watch-stalls.js';

export type ProfileKind = 'cpuprofile' | 'heapsnapshot';

let fileCount = 0;

/** Starts the profiler. The result stops it and gives the JSON, at once, so that it works in an `exit` listener. */
export function startCpuProfile(): () => string {
  const session = new (process.getBuiltinModule('node:inspector').Session)();
  session.connect();
  // A session with its own thread answers before `post` returns.
  function call(method: string): object | undefined {
    let answer: [Error | null, object | undefined] = [new Error('the inspector did not answer'), undefined];
    excusingStalls(() =>
      session.post(method, (error, result) => {
        answer = [error, result];
      }),
    );
    if (answer[0] !== null) {
      session.disconnect();
      throw answer[0];
    }
    return answer[1];
  }
  call('Profiler.enable');
  call('Profiler.start');
  return () => {
    const { profile } = call('Profiler.stop') as { profile: object };
    session.disconnect();
    return JSON.stringify(profile);
  };
}

export function profileName(kind: ProfileKind): string {
  const stamp = new Date().toISOString().replace(/[-:]|\.\d+/g, '');
  return `lastline-${stamp}-${process.pid}-${++fileCount}.${kind}`;
}

/** Only the owner may read it: a heap snapshot holds every secret that the process has. */
function writePrivateFile(directory: string, kind: ProfileKind, fill: (path: string) => void): string {
  const path = resolve(directory, profileName(kind));
  mkdirSync(directory, { recursive: true });
  closeSync(openSync(path, 'wx', 0o600));
  try {
    fill(path);
  } catch (error) {
    rmSync(path, { force: true });
    throw error;
  }
  return path;
}

/** Returns the path. */
export function saveCpuProfile(directory: string, json: string): string {
  return writePrivateFile(directory, 'cpuprofile', (path) => writeFileSync(path, json));
}

/** Blocks the event loop until it is written, and returns the path. */
export function saveHeapSnapshot(directory: string): string {
  return writePrivateFile(directory, 'heapsnapshot', (path) =>
    excusingStalls(() => process.getBuiltinModule('node:v8').writeHeapSnapshot(path)),
  );
}
