import { fork } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { setTimeout as sleep, setImmediate as turn } from 'node:timers/promises';
import { median } from '../harness/statistics.mjs';

const LOAD = new URL('../workloads/http-load.mjs', import.meta.url);
const SLICE_MS = 300;
/** Starting a watchdog is a cost paid once, so it falls outside the slices. */
const SETTLE_MS = 250;

const cpuNow = () => Object.values(process.cpuUsage()).reduce((sum, part) => sum + part);

/**
 * Two processes differ by more than the 1% that is in question, so one server is measured in pairs of short slices,
 * with `begin` in force for one slice of each pair, and the median pair is taken.
 */
const serving =
  (begin) =>
  async ({ count }) => {
    let served = 0;
    const server = createServer((_, response) => response.end(JSON.stringify({ order: ++served })));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const load = fork(LOAD, [server.address().port], { execArgv: [] });

    async function slice(isOn) {
      const stop = isOn ? await begin() : undefined;
      await sleep(SETTLE_MS);
      const before = { served, cpu: cpuNow() };
      await sleep(SLICE_MS);
      if (served === before.served) throw new Error('No request came');
      const cpu = (cpuNow() - before.cpu) / (served - before.served);
      stop?.();
      return cpu;
    }

    await sleep(1500);
    const pairs = [];
    for (let pair = 0; pair < count; pair++) {
      const isOnFirst = pair % 2 === 0;
      const both = [await slice(isOnFirst), await slice(!isOnFirst)];
      pairs.push(isOnFirst ? both : both.reverse());
    }
    load.kill();
    return {
      requestCpu: median(pairs.map(([on]) => on)),
      extra: median(pairs.map(([on, off]) => 100 * (on / off - 1))),
    };
  };

const watching = (threshold) => async () => (await import('lastline/diagnose')).watchStalls({ threshold });

/** The watchdog's work does not depend on the load, so an idle process shows it free of the server's noise. */
const idling =
  (threshold) =>
  async ({ quick }) => {
    const ms = quick ? 300 : 2000;
    await watching(threshold)();
    await sleep(1000);
    const before = cpuNow();
    await sleep(ms);
    return { share: (cpuNow() - before) / (10 * ms) };
  };

function heapInUse() {
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

async function finishing({ count, timed }) {
  const { deadline, dumpTasks, monitor, Mutex } = await import('lastline/diagnose');
  const work = async () => {};
  const mutex = new Mutex();
  const kinds = [() => deadline('step', '1h')(), monitor(work, { callTimeout: '1h' }), () => mutex.run(work)];
  const task = (_, index) => kinds[index % kinds.length]();
  async function repeat(times) {
    for (let done = 0; done < times; done += 100) await Promise.all([turn(), ...Array.from({ length: 100 }, task)]);
  }
  deadline('hanging', '1h');
  await repeat(10_000);
  const before = heapInUse();
  await timed(() => repeat(count));
  const { pending } = dumpTasks();
  if (pending !== 1) throw new Error(`${pending} tasks are pending, and only one should be`);
  return { growth: (heapInUse() - before) / 1e6 };
}

export default {
  title: 'Diagnosis',
  note: 'The contender "nothing" switches nothing on, so its extra CPU is the noise of the method.',
  comparisons: [
    {
      name: 'busy-server',
      title: 'A saturated HTTP server, with and without watchStalls',
      count: 10,
      unit: 'pair',
      columns: { requestCpu: 'CPU µs/request', extra: 'extra CPU %' },
      contenders: { nothing: serving(() => undefined), watchStalls: serving(watching('1s')) },
    },
    {
      name: 'watchdog',
      title: 'The watchdog alone, by threshold',
      columns: { share: '% of one core' },
      contenders: { '1s': idling('1s'), '100ms': idling('100ms') },
    },
    {
      name: 'finished-tasks',
      title: 'A million finished deadlines, monitored calls and locks, a hundred at a time, beside one that hangs',
      count: 1e6,
      unit: 'task',
      columns: { growth: 'heap growth MB' },
      contenders: { lastline: { measure: finishing, nodeOptions: ['--expose-gc'] } },
    },
  ],
  targets: [
    {
      title: 'watchStalls, extra CPU for each request of a busy server',
      value: (figures) => figures('busy-server', 'watchStalls').extra,
      atMost: 1,
      unit: '%',
    },
    {
      title: 'watchStalls, share of one core',
      value: (figures) => figures('watchdog', '1s').share,
      atMost: 1,
      unit: '%',
    },
    {
      title: 'Heap growth over a million finished tasks',
      value: (figures) => figures('finished-tasks', 'lastline').growth,
      atMost: 1,
      unit: 'MB',
    },
  ],
};
