import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as sleep, setImmediate as turn } from 'node:timers/promises';
import fc from 'fast-check';
import { withContext } from 'lastline';
import { DeadlockError, dumpTasks, guard, Mutex, monitor } from 'lastline/diagnose';
import { until } from '../support/until.mjs';
import { CLEAN_END, gate, recording, run } from './helpers.mjs';

const nothing = () => {};

test('holders take turns in order, in their own context, and a throw frees the lock', async (t) => {
  const { logger, records } = recording(t);
  const mutex = new Mutex({ logger });
  async function work() {
    logger.info('in');
    await turn();
    logger.info('out');
    if (records.length === 2) throw new Error('first');
    return records.length;
  }
  const results = await Promise.allSettled([1, 2, 3].map((id) => withContext({ id }, () => mutex.run(work))));
  assert.deepEqual(
    results.map(({ value, reason }) => value ?? reason.message),
    ['first', 4, 6],
  );
  assert.equal(records.map(({ msg, id }) => msg + id).join(' '), 'in1 out1 in2 out2 in3 out3');
});

const AWAITED = {
  'a plain await': async (take) => void (await take()),
  'a returned promise': (take) => take(),
  'a promise returned by an async function': async (take) => take(),
  'then and finally': (take) => take().then(nothing).finally(nothing),
  'Promise.all': (take) => Promise.all([turn(), take()]),
  'Promise.allSettled': async (take) => Promise.reject((await Promise.allSettled([take()]))[0].reason),
  'a timer that resolves a promise': (take) => new Promise((ok, fail) => setTimeout(() => take().then(ok, fail))),
  'a monitored call': (take) => monitor(take, { callTimeout: '1h' })(),
  'a guard': async (take, logger) => Promise.reject((await guard('x', take, { logger, level: 'debug' })).error),
  'another lock': (take) => new Mutex().run(take),
  'thirty async functions': function deep(take, _, depth = 30) {
    return depth === 0 ? take() : (async () => await deep(take, _, depth - 1))();
  },
  'an await that comes later': async (take) => {
    const taking = take();
    await sleep(30);
    await taking;
  },
};

for (const [name, awaiting] of Object.entries(AWAITED)) {
  test(`a holder that waits for its own lock is found through ${name}`, async (t) => {
    const { logger, records } = recording(t);
    const mutex = new Mutex({ name: 'cache', onDeadlock: 'reject', logger });
    await assert.rejects(
      mutex.run(() => awaiting(() => mutex.run(assert.fail), logger)),
      DeadlockError,
    );
    assert.deepEqual(
      records.map(({ msg }) => msg),
      ['Deadlock: a task holds "cache" and wants "cache"'],
    );
    assert.equal(await mutex.run(() => 'free'), 'free');
  });
}

const NOT_AWAITED = {
  'a bare call': (take) => void take(),
  'a call with a catch': (take) => void take().catch(nothing),
  'an async function that awaits it': (take) => void (async () => await take())(),
  'a timer': (take) => void setTimeout(async () => await take()),
  'a lock that is itself not awaited': (take) => void new Mutex().run(take),
};

for (const [name, starting] of Object.entries(NOT_AWAITED)) {
  test(`work that a holder leaves to ${name} is no deadlock, even where it looks like a cycle`, async (t) => {
    const { logger, records } = recording(t);
    const [one, other] = [1, 2].map(() => new Mutex({ onDeadlock: 'reject', logger }));
    let taken = 0;
    const holding = (held, wanted) =>
      held.run(async () => {
        await turn();
        for (const mutex of [held, wanted]) starting(() => mutex.run(() => taken++));
        await sleep(30);
      });
    await Promise.all([holding(one, other), holding(other, one)]);
    await until(() => taken === 4 && dumpTasks().pending === 0);
    assert.deepEqual(records, []);
  });
}

test('a cycle of three is reported before the loop turns, and only the wait that closes it rejects', async (t) => {
  const { logger, records } = recording(t);
  const locks = ['a', 'b', 'c'].map((name) => new Mutex({ name, onDeadlock: 'reject', logger }));
  const gates = locks.map(gate);
  const dine = (seat) =>
    locks[seat].run(async () => {
      await gates[seat].promise;
      return await locks[(seat + 1) % 3].run(() => 'ate');
    });
  const results = Promise.allSettled([0, 1, 2].map((seat) => withContext({ seat }, () => dine(seat))));
  for (const { open } of gates) {
    assert.deepEqual(records, []);
    open();
    await turn();
  }
  const [{ msg, cycle }] = records;
  assert.equal(
    msg,
    'Deadlock: a task holds "c" and wants "a"; another holds "a" and wants "b"; another holds "b" and wants "c"',
  );
  assert.deepEqual(
    cycle.map(({ holds, wants, fields }) => `${fields.seat} ${holds} ${wants}`),
    ['2 c a', '0 a b', '1 b c'],
  );
  assert.deepEqual(
    (await results).map(({ value, reason }) => value ?? reason.name),
    ['ate', 'ate', 'DeadlockError'],
  );
});

test('by default a deadlock is reported while the server lives, is never broken, and is told again at the end', async (t) => {
  const { ending, records } = await run(
    t,
    `const [a, b] = [new Mutex({ name: 'a' }), new Mutex({ name: 'b' })];
    const take = (first, second) => first.run(async () => { await null; await second.run(() => log.info('in')); });
    take(a, b); take(b, a); take(a, b);
    await sleep(50);
    log.info('healthy');`,
  );
  assert.deepEqual(ending, CLEAN_END);
  assert.deepEqual(
    records().map(({ msg }) => msg.split(':')[0]),
    ['Deadlock', 'healthy', 'The event loop ran dry with 5 tasks pending'],
  );
});

test('many waits that close the same cycle make one report', async (t) => {
  const { records } = await run(
    t,
    `const mutex = new Mutex({ name: 'cache', waitLimit: 10 });
    mutex.run(() => Promise.all(Array.from({ length: 200 }, () => mutex.run(() => {}))));
    await sleep(50);`,
  );
  assert.deepEqual(
    records().map(({ msg }) => msg.split(':')[0]),
    ['Deadlock', 'The event loop ran dry with 201 tasks pending'],
  );
});

test('a cycle is found through the one wait among many that is awaited', async (t) => {
  const { logger, records } = recording(t);
  const [a, b] = ['a', 'b'].map((name) => new Mutex({ name, onDeadlock: 'reject', logger }));
  const { promise, open } = gate();
  const second = b.run(() => promise.then(() => a.run(nothing)));
  const first = a.run(async () => {
    for (let count = 0; count < 50; count++) void b.run(nothing);
    await b.run(nothing);
  });
  await turn();
  open();
  await Promise.all([assert.rejects(second, DeadlockError), first]);
  assert.deepEqual(
    records.map(({ cycle }) => cycle.map(({ wants }) => wants)),
    [['a', 'b']],
  );
});

test('long waits and long holds have limits of their own, which only report', async (t) => {
  const { logger, records } = recording(t);
  const mutex = new Mutex({ name: 'cache', waitLimit: 5, holdLimit: 20, logger });
  const { promise, open } = gate();
  const hog = () => mutex.run(() => promise);
  const all = [hog(), mutex.run(() => 2), mutex.run(() => 3)];
  await until(() => records.length >= 2);
  const [held, waited] = records.toSorted((one, other) => one.msg.localeCompare(other.msg));
  assert.equal(held.msg, 'Lock "cache" has been held for over 20 ms');
  assert.equal(waited.msg, 'Lock "cache" has kept a task waiting for over 5 ms');
  assert.match(waited.holderStack, /at hog/);
  assert.deepEqual([waited.waiters, dumpTasks().pending], [2, 3]);
  open(1);
  assert.deepEqual([await Promise.all(all), records.length], [[1, 2, 3], 2]);
});

const LOCKS = 4;
const pauses = [nothing, () => Promise.resolve().then(nothing), turn, () => sleep(1)];
const pause = fc.nat(pauses.length - 1);
const lockIndex = fc.nat(LOCKS - 1);
const step = fc.record({ lock: lockIndex, before: pause, after: pause, leaves: fc.option(lockIndex) });
const plans = fc.array(fc.uniqueArray(step, { selector: ({ lock }) => lock, maxLength: LOCKS }), {
  minLength: 2,
  maxLength: 6,
});

/** Each task takes its locks one inside the other, and may leave work behind that wants any lock at all. */
async function play(tasks, logger) {
  const locks = Array.from({ length: LOCKS }, () => new Mutex({ onDeadlock: 'reject', logger }));
  const inside = new Set();
  const leftBehind = [];
  async function follow([step, ...rest]) {
    if (step === undefined) return;
    await pauses[step.before]();
    await locks[step.lock].run(async () => {
      assert.ok(!inside.has(step.lock));
      inside.add(step.lock);
      try {
        if (step.leaves !== null) leftBehind.push(follow([{ ...step, lock: step.leaves, leaves: null }]));
        await follow(rest);
        await pauses[step.after]();
      } finally {
        inside.delete(step.lock);
      }
    });
  }
  const results = await Promise.allSettled(tasks.map(follow));
  await Promise.all(leftBehind);
  assert.equal(dumpTasks().pending, 0);
  return results.flatMap(({ reason }) => reason ?? []);
}

test('locks that are taken in order never make a deadlock, under random schedules', async (t) => {
  const { logger, records } = recording(t);
  const property = fc.asyncProperty(plans, async (tasks) => {
    const ordered = tasks.map((steps) => steps.toSorted((one, other) => one.lock - other.lock));
    assert.deepEqual([await play(ordered, logger), records], [[], []]);
  });
  await fc.assert(property, { seed: 6, numRuns: 200 });
});

test('locks that are taken in any order never hang, and each refusal has its report', async (t) => {
  const { logger, records } = recording(t);
  let refusals = 0;
  const property = fc.asyncProperty(plans, async (tasks) => {
    const errors = await play(tasks, logger);
    for (const error of errors) assert.ok(error instanceof DeadlockError);
    refusals += errors.length;
    assert.equal(records.length, refusals);
  });
  await fc.assert(property, { seed: 7, numRuns: 100 });
  assert.ok(refusals > 0);
});
