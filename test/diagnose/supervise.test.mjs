import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { dumpTasks, supervise, TimeoutError } from 'lastline/diagnose';
import { until } from '../support/until.mjs';
import { gate, recording } from './helpers.mjs';

const never = () => new Promise(() => {});

test('a task that throws is started again, ever more slowly, up to the limit', async (t) => {
  const { logger, records } = recording(t);
  const signals = [];
  function work({ signal }) {
    signals.push(signal);
    throw new Error('no broker');
  }
  const { ended } = supervise('consumer', work, { logger, backoff: 2, maxRestarts: 3 });
  assert.equal(await ended, 'failed');
  assert.deepEqual(
    records.map(({ msg }) => msg.replace('"consumer" failed: no broker; ', '')),
    ['restarting in 2 ms', 'restarting in 4 ms', 'restarting in 8 ms', 'giving up'],
  );
  assert.deepEqual(
    signals.map(({ aborted }) => aborted),
    [true, true, true, true],
  );
  assert.equal(dumpTasks().pending, 0);
});

test("a missed heartbeat aborts the run, and an old run's heartbeats do not count", async (t) => {
  const { logger, records } = recording(t);
  const runs = [];
  const beating = setInterval(() => runs.length > 1 && runs[0].heartbeat(), 1);
  t.after(() => clearInterval(beating));
  const { ended } = supervise('worker', (run) => (runs.push(run) < 3 ? never() : 'finished'), {
    logger,
    timeout: 20,
    backoff: 0,
  });
  assert.equal(await ended, 'returned');
  assert.ok(runs[0].signal.reason instanceof TimeoutError);
  assert.deepEqual(
    runs.map(({ signal }) => signal.aborted),
    [true, true, false],
  );
  assert.deepEqual(
    records.map(({ restarts, dump }) => [restarts, dump.groups[0].kind]),
    [
      [0, 'supervised'],
      [1, 'supervised'],
    ],
  );
});

test('heartbeats keep a run going for longer than the timeout', async (t) => {
  const { logger, records } = recording(t);
  // It beats on every turn of the loop, so only a pause of the whole process could come between two.
  async function work({ heartbeat }) {
    for (const end = Date.now() + 1500; Date.now() < end; await sleep(1)) heartbeat();
  }
  assert.equal(await supervise('worker', work, { logger, timeout: 1000 }).ended, 'returned');
  assert.deepEqual(records, []);
});

test('how an old run ends changes nothing', async (t) => {
  const { logger, records } = recording(t);
  const gates = [];
  const work = () => gates[gates.push(gate()) - 1].promise;
  const worker = supervise('worker', work, { logger, timeout: 10, backoff: 0, maxRestarts: Number.POSITIVE_INFINITY });
  await until(() => gates.length >= 3);
  gates[0].open();
  gates[1].fail(new Error('late'));
  await until(() => gates.length >= 5 && records.some(({ level, err }) => level === 'warn' && err.message === 'late'));
  worker.stop();
  assert.equal(await worker.ended, 'stopped');
});

test('a long healthy run ends the row of failures', async (t) => {
  const { logger } = recording(t);
  let runs = 0;
  async function work() {
    await sleep(10);
    if (++runs < 4) throw new Error('dropped');
  }
  assert.equal(
    await supervise('worker', work, { logger, backoff: 1, maxBackoff: 5, maxRestarts: 1 }).ended,
    'returned',
  );
});

test('stop() ends it during a run, during a pause, and from an abort listener', async (t) => {
  const { logger, records } = recording(t);
  let runs = 0;
  const counted = (work) => (run) => {
    runs++;
    return work(run);
  };
  const options = { logger, backoff: 1 };
  const sleeping = counted(({ signal }) => sleep(3_600_000, undefined, { signal }));
  const running = supervise('running', sleeping, options);
  running[Symbol.dispose]();
  const pausing = supervise('pausing', counted(assert.fail), options);
  pausing.stop();
  const stopOnAbort = counted(
    ({ signal }) => new Promise(() => signal.addEventListener('abort', () => aborting.stop())),
  );
  const aborting = supervise('aborting', stopOnAbort, { ...options, timeout: 1 });
  assert.deepEqual(await Promise.all([running.ended, pausing.ended, aborting.ended]), Array(3).fill('stopped'));
  await sleep(20);
  assert.deepEqual([runs, dumpTasks().pending, records.map(({ task }) => task)], [3, 0, ['pausing', 'aborting']]);
});
