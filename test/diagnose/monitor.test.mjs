import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { BusyError, dumpTasks, monitor, TimeoutError } from 'lastline/diagnose';
import { until } from '../support/until.mjs';
import { gate, recording } from './helpers.mjs';

test('arguments, `this`, results and errors pass through', async () => {
  function add(one, other) {
    if (one < 0) throw new RangeError('negative');
    return this.base + one + other;
  }
  const owner = { base: 10, add: monitor(add, { callTimeout: '1h', maxActive: 1 }) };
  assert.deepEqual([owner.add.name, owner.add.length], ['add', 2]);
  await assert.rejects(owner.add(-1, 0), RangeError);
  assert.equal(await owner.add(1, 2), 13);
});

test('a call that times out keeps its slot until it really settles', async (t) => {
  const { logger, records } = recording(t);
  const slow = gate();
  const call = monitor((result) => result, { name: 'query', callTimeout: 10, maxActive: 1, logger });
  const error = await call(slow.promise).catch((thrown) => thrown);
  assert.ok(error instanceof TimeoutError);
  assert.match(error.stack, /^TimeoutError: "query" timed out after 10 ms\n.*monitor\.test\.mjs/);
  await assert.rejects(call(1), BusyError);
  assert.equal(dumpTasks().groups[0].tasks[0].overdue, true);
  slow.open('late');
  await until(() => dumpTasks().pending === 0);
  assert.equal(await call(2), 2);
  assert.deepEqual(records, []);
});

// The test runner fails on an unhandled rejection.
test('a late rejection is logged, and is not unhandled', async (t) => {
  const { logger, records } = recording(t);
  const slow = gate();
  await assert.rejects(monitor(() => slow.promise, { name: 'query', callTimeout: 1, logger })(), TimeoutError);
  slow.fail(new Error('connection reset'));
  await until(() => records.length > 0);
  assert.deepEqual([records[0].level, records[0].err.message], ['warn', 'connection reset']);
});

test('there is one alert for each time that it gets stuck', async (t) => {
  const { logger, records } = recording(t);
  const alerts = [];
  const onAlert = (alert) => alerts.push(alert);
  const call = monitor((result) => result, { name: 'query', maxActive: 2, alertTimeout: 10, onAlert, logger });
  for (const round of [1, 2]) {
    const slow = gate();
    const calls = [call(slow.promise), call(slow.promise)];
    await sleep(30);
    assert.equal(alerts.length, round - 1, 'full slots alone are no alert');
    await Promise.all([assert.rejects(call(), BusyError), assert.rejects(call(), BusyError)]);
    await until(() => alerts.length === round);
    await assert.rejects(call(), BusyError);
    await sleep(30);
    assert.deepEqual([alerts.length, records.length], [round, round]);
    slow.open();
    await Promise.all(calls);
  }
  const { dump, ...facts } = alerts[1];
  assert.deepEqual([facts, dump.pending, records[1].dump.pending], [{ name: 'query', active: 2, refused: 2 }, 2, 2]);
});

test('a slot that frees up in time calls off the alert', async (t) => {
  const { logger, records } = recording(t);
  const slow = gate();
  const call = monitor(() => slow.promise, { maxActive: 1, alertTimeout: 5, logger });
  const first = call();
  await assert.rejects(call(), BusyError);
  slow.open();
  await first;
  await sleep(30);
  assert.deepEqual(records, []);
});

test('an onAlert that fails is logged', async (t) => {
  const { logger, records } = recording(t);
  const slow = gate();
  const onAlert = () => Promise.reject(new Error('pager is down'));
  const call = monitor(() => slow.promise, { maxActive: 1, alertTimeout: 1, onAlert, logger });
  const first = call();
  await assert.rejects(call(), BusyError);
  await until(() => records[1]?.err.message === 'pager is down');
  slow.open();
  await first;
});

test('a limit of one that is nested refuses, and does not hang', async () => {
  const call = monitor((depth) => (depth === 0 ? 'bottom' : call(depth - 1)), { maxActive: 1 });
  await assert.rejects(call(1), BusyError);
});

test('each call has its own signal, which fires only if that call times out', async (t) => {
  const { logger, records } = recording(t);
  const signals = {};
  async function request(signal, name) {
    signals[name] = signal;
    if (name === 'slow') await sleep(3_600_000, undefined, { signal });
    return name;
  }
  const call = monitor(request, { callTimeout: 10, cancellable: true, logger });
  const [fast, slow] = await Promise.allSettled([call('fast'), call('slow')]);
  await until(() => dumpTasks().pending === 0);
  assert.deepEqual([fast.value, signals.fast.aborted], ['fast', false]);
  assert.ok(slow.reason instanceof TimeoutError);
  assert.equal(signals.slow.reason, slow.reason);
  assert.deepEqual(records, []);
});
