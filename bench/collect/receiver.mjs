import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync, readSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

const CLI = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));
const NANOSECONDS_A_TICK = 1e7;
const STALL_MS = 30_000;

/** Starts `lastline collect`, and resolves to its process and the address that it announced. */
export async function startCollector(args) {
  const child = spawn(process.execPath, [...process.execArgv, CLI, 'collect', ...args], {
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  process.on('exit', () => child.kill('SIGKILL'));
  const [said] = await once(child.stderr.setEncoding('utf8'), 'data');
  const url = /(?:listening on|consuming) (\S+)/.exec(said)?.[1];
  if (url === undefined) throw new Error(said);
  return { pid: child.pid, url, stop: () => child.kill() && once(child, 'close') };
}

/** CPU nanoseconds of all threads so far, and peak bytes. Only Linux tells them for another process. */
function usageOf(pid) {
  if (process.platform !== 'linux') return undefined;
  const [user, system] = readFileSync(`/proc/${pid}/stat`, 'latin1').split(') ')[1].split(' ').slice(11, 13);
  const peak = /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'latin1'))[1];
  return { cpu: (Number(user) + Number(system)) * NANOSECONDS_A_TICK, memory: peak * 1024 };
}

/** Times `work`, and gives the CPU and memory of the process `pid` rather than of this one. */
export async function measureProcess(pid, count, work) {
  const [before, start] = [usageOf(pid), performance.now()];
  await work();
  const time = ((performance.now() - start) * 1e6) / count;
  const after = usageOf(pid);
  return { time, rate: 1e9 / time, ...(after && { cpu: (after.cpu - before.cpu) / count, memory: after.memory }) };
}

/** Follows a file until it has `count` lines. */
export async function untilLines(path, count) {
  const chunk = Buffer.allocUnsafe(1 << 20);
  const file = openSync(path, 'a+');
  for (let lines = 0, position = 0, grewAt = Date.now(); lines < count; ) {
    const bytes = chunk.subarray(0, readSync(file, chunk, 0, chunk.length, position));
    position += bytes.length;
    for (let at = bytes.indexOf(10); at !== -1; at = bytes.indexOf(10, at + 1)) lines++;
    if (bytes.length > 0) grewAt = Date.now();
    if (Date.now() - grewAt > STALL_MS) throw new Error(`Only ${lines} of ${count} lines were written`);
    await (bytes.length < chunk.length ? delay(5) : new Promise(setImmediate));
  }
  closeSync(file);
}

/** Throws unless the file has each of the orders from 0 to `count - 1` exactly once. */
export function expectEachOrder(path, count) {
  const seen = new Uint8Array(count);
  for (const [, order] of readFileSync(path, 'latin1').matchAll(/order(?:": ?|=)(\d+)/g)) seen[order]++;
  const wrong = seen.findIndex((times) => times !== 1);
  if (wrong !== -1) throw new Error(`Order ${wrong} was written ${seen[wrong]} times`);
}
