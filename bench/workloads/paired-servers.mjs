// Measures a cost that is far smaller than the noise. Two servers take turns at equal bursts of requests, a few
// milliseconds each, so both meet the same disturbances. One has the subject switched on; then they swap, which cancels
// whatever else differs between two processes.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { median } from '../harness/statistics.mjs';

const CONNECTIONS = 4;
const PIPELINED = 32;
const REQUESTS = 'GET / HTTP/1.1\r\nHost: localhost\r\n\r\n'.repeat(PIPELINED);
const ROUNDS_IN_SLICE = 50;
const WARM_UP_SLICES = 3;

/** Microseconds, of all threads. */
export const cpuNow = () => Object.values(process.cpuUsage()).reduce((sum, part) => sum + part);

async function startServer() {
  const child = fork(new URL('http-server.mjs', import.meta.url), { execArgv: [] });
  const [port] = await once(child, 'message');
  let answered;
  let owed = 0;
  const sockets = Array.from({ length: CONNECTIONS }, () =>
    connect(port, '127.0.0.1')
      .setEncoding('latin1')
      .setNoDelay()
      .on('data', (text) => {
        // Each answer ends in the one closing brace of its JSON.
        owed -= text.split('}').length - 1;
        if (owed === 0) answered();
      }),
  );
  return {
    burst: () =>
      new Promise((resolve) => {
        [answered, owed] = [resolve, CONNECTIONS * PIPELINED];
        for (const socket of sockets) socket.write(REQUESTS);
      }),
    /** Gives the server's `cpuNow()`. */
    async tell(message) {
      child.send(message);
      return (await once(child, 'message'))[0];
    },
    stop() {
      for (const socket of sockets) socket.destroy();
      child.disconnect();
    },
  };
}

async function slice(subject, on, off) {
  await Promise.all([on.tell({ subject }), off.tell({ subject: 'nothing' })]);
  const readCpu = () => Promise.all([on.tell({}), off.tell({})]);
  const before = await readCpu();
  const began = performance.now();
  for (let round = 0; round < ROUNDS_IN_SLICE; round++) for (const server of [on, off, off, on]) await server.burst();
  const elapsed = 1000 * (performance.now() - began);
  const [withIt, without] = (await readCpu()).map((cpu, index) => cpu - before[index]);
  return { withIt, without, elapsed };
}

/** The standard error of a median, from the median deviation. */
function errorOf(values) {
  const middle = median(values);
  return (1.86 * median(values.map((value) => Math.abs(value - middle)))) / Math.sqrt(values.length);
}

export async function measureInPairs(subject, count) {
  const [one, other] = await Promise.all([startServer(), startServer()]);
  for (let done = 0; done < WARM_UP_SLICES; done++) await slice('nothing', one, other);
  const pairs = [];
  while (pairs.length < count) {
    const both = [await slice(subject, one, other), await slice(subject, other, one)];
    const [withIt, without, elapsed] = ['withIt', 'without', 'elapsed'].map((key) => both[0][key] + both[1][key]);
    pairs.push({
      ofCore: (100 * (withIt - without)) / elapsed,
      ofRequest: 100 * (withIt / without - 1),
      busy: (100 * without) / elapsed,
    });
  }
  one.stop();
  other.stop();
  const all = (key) => pairs.map((pair) => pair[key]);
  return {
    ofCore: median(all('ofCore')),
    error: errorOf(all('ofCore')),
    ofRequest: median(all('ofRequest')),
    busy: median(all('busy')),
  };
}
