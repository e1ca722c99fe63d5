import { setTimeout as sleep, setImmediate as turn } from 'node:timers/promises';
import { cpuNow, measureInPairs } from '../workloads/paired-servers.mjs';

const serving =
  (subject) =>
  ({ count }) =>
    measureInPairs(subject, count);

const idling =
  (threshold) =>
  async ({ quick }) => {
    const ms = quick ? 300 : 2000;
    (await import('lastline/diagnose')).watchStalls({ threshold });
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
  note:
    'The contenders "nothing" and "one-percent" check the method: they should read about 0% and 1% of a core. ' +
    'Each server is busy for only part of the time, so "per request" overstates a cost that comes with time, not work.',
  comparisons: [
    {
      name: 'busy-server',
      title: 'Two busy HTTP servers, one with watchStalls and one without',
      count: 12,
      unit: 'pair',
      columns: {
        ofCore: 'extra CPU, % of a core',
        error: 'standard error',
        ofRequest: '% per request',
        busy: '% busy',
      },
      contenders: Object.fromEntries(['nothing', 'one-percent', 'watchStalls'].map((name) => [name, serving(name)])),
    },
    {
      name: 'watchdog',
      title: 'The watchdog in an idle process, by threshold',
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
      title: 'watchStalls in a busy server, share of its core',
      value: (figures) => figures('busy-server', 'watchStalls').ofCore,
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
