import assert from 'node:assert/strict';
import { test } from 'node:test';
import { withContext } from 'lastline';
import { deadline, dumpTasks, Mutex, monitor, supervise } from 'lastline/diagnose';
import { until } from '../support/until.mjs';
import { CLEAN_END, gate, recording, run } from './helpers.mjs';

test('a deadline that is met leaves no trace', (t) => {
  const { logger, records } = recording(t);
  const done = deadline('quick', '1h', { logger });
  assert.equal(dumpTasks().pending, 1);
  done[Symbol.dispose]();
  done();
  assert.equal(dumpTasks().pending, 0);
  assert.deepEqual(records, []);
});

test('a missed deadline logs the dump in its own context, and later says that it finished', async (t) => {
  const { logger, records } = recording(t);
  const done = withContext({ order: 7 }, function checkout() {
    return deadline('checkout', 10, { logger });
  });
  const missed = await until(() => records[0]);
  assert.equal(missed.msg, '"checkout" missed its deadline of 10 ms');
  assert.equal(missed.order, 7);
  assert.match(missed.stack, /^ +at checkout .*tasks\.test\.mjs/);
  const [task] = missed.dump.groups[0].tasks;
  assert.deepEqual(
    { ...task, age: task.age >= 9 },
    { name: 'checkout', age: true, overdue: true, fields: { order: 7 } },
  );
  done();
  assert.match(records[1].msg, /^"checkout" finished late, after \d+ ms$/);
  assert.equal(records.length, 2);
});

test('a deadline is missed by work that blocks the timer too', (t) => {
  const { logger, records } = recording(t);
  const done = deadline('parse', 5, { logger, level: 'warn' });
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
  done();
  assert.deepEqual([records[0].level, records[0].dump.pending], ['warn', 1]);
});

test('a thousand missed deadlines are all logged, but few with a dump, and that a short one', async (t) => {
  const { logger, records } = recording(t);
  const dones = Array.from({ length: 1000 }, () => deadline('request', 1, { logger }));
  await until(() => records.length === 1000);
  const [group] = records[0].dump.groups;
  assert.deepEqual([group.count, group.tasks.length], [1000, 5]);
  assert.ok(records.filter(({ dump }) => dump).length < 500);
  assert.equal(dumpTasks().groups[0].tasks.length, 1000);
  for (const done of dones) done();
});

test('the more tasks there are, the fewer records carry a dump', (t) => {
  const { logger, records } = recording(t);
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  const dones = Array.from({ length: 20_000 }, () => deadline('request', '1h', { logger }));
  Error.stackTraceLimit = stackTraceLimit;
  const late = [1, 2].map(() => deadline('late', 1, { logger }));
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
  for (const done of [...late, ...dones]) done();
  assert.deepEqual(
    records.filter(({ level }) => level === 'error').map(({ dump }) => dump?.pending),
    [20_002, undefined],
  );
});

test('a start stack is readable when the application has made stacks into lists', (t) => {
  const { prepareStackTrace } = Error;
  t.after(deadline('import', '1h'));
  Error.prepareStackTrace = (_, frames) => frames;
  const { groups } = dumpTasks();
  Error.prepareStackTrace = prepareStackTrace;
  assert.match(groups[0].stack, /^ +at .*tasks\.test\.mjs:\d+/);
});

test('the dump has every kind of task, grouped by stack, with resources and memory', async (t) => {
  const { logger } = recording(t);
  const { promise, open } = gate();
  const call = monitor(() => promise, { name: 'query', logger: logger.child({ pool: 'main' }) });
  const mutex = new Mutex({ name: 'cache', logger });
  const done = deadline('start-up', '1h', { logger });
  const calls = [1, 2, 3].map((id) => withContext({ id }, call));
  const worker = supervise('worker', () => promise, { logger });
  const locked = [1, 2, 3].map(() => mutex.run(() => promise));

  const { pending, groups, resources, memory } = dumpTasks();
  assert.equal(pending, 8);
  assert.deepEqual(
    groups.map(({ kind, count, tasks }) => `${count} ${kind} ${tasks[0].name}`),
    ['1 deadline start-up', '3 call query', '1 supervised worker', '1 lock held cache', '2 lock wait cache'],
  );
  for (const { stack } of groups) assert.match(stack, /tasks\.test\.mjs:\d+/);
  assert.deepEqual(groups[1].tasks[2].fields, { id: 3, pool: 'main' });
  assert.equal(groups[3].tasks[0].waiters, 2);
  assert.equal(groups[4].tasks[0].holderStack, groups[3].stack);
  assert.ok(resources.Timeout >= 1 && memory.heapUsed > 0 && memory.rss > 0);

  done();
  open();
  await Promise.all([...calls, ...locked, worker.ended]);
  assert.deepEqual(dumpTasks().groups, []);
});

test('dumps obey redact and serializers, whichever logger shows them', async (t) => {
  const config = { redact: ['password', 'req.headers.cookie', /sk-\w+/], serializers: { user: (user) => user.id } };
  const secretive = recording(t, config);
  const plain = recording(t);
  const context = {
    db: { PassWord: 'hunter2' },
    req: { headers: { cookie: 'crumb', accept: 'sk-inside' } },
    user: { id: 4, address: 'Elm Street' },
  };
  const dones = withContext(context, () => [deadline('call sk-name', 1, { logger: secretive.logger })]);
  dones.push(deadline('other', 1, { logger: plain.logger }));
  await until(() => plain.records.length > 0 && secretive.records.length > 0);
  for (const shown of [dumpTasks(), plain.records, secretive.records]) {
    assert.doesNotMatch(JSON.stringify(shown), /hunter2|crumb|sk-|Elm/);
  }
  assert.deepEqual(dumpTasks().groups[0].tasks[0].fields, {
    db: { PassWord: '[Redacted]' },
    req: { headers: { cookie: '[Redacted]', accept: '[Redacted]' } },
    user: 4,
  });
  for (const done of dones) done();

  const done = withContext(context, () => deadline('plain', '1h', { logger: plain.logger }));
  assert.doesNotMatch(JSON.stringify(dumpTasks({ logger: secretive.logger })), /hunter2|crumb|sk-/);
  done();
});

test('nothing keeps the process alive, and what was pending when the loop ran dry is reported once', async (t) => {
  const { ending, records, stderr } = await run(
    t,
    `const never = () => new Promise(() => {});
    captureCrashes({ grace: '1h', signals: true });
    watchStalls({ threshold: '1m' });
    profileOnSignal();
    await serveDebug({ logger: createLogger({ level: 'silent' }) });
    deadline('report', '1h');
    monitor(never, { callTimeout: '1h' })();
    supervise('worker', never, { timeout: '1h' });
    const mutex = new Mutex({ name: 'cache', holdLimit: '1h' });
    mutex.run(never);
    mutex.run(never);
    process.once('beforeExit', () => setTimeout(() => {}, 1));`,
  );
  assert.deepEqual([ending, stderr], [CLEAN_END, '']);
  assert.deepEqual(
    records().map(({ level, msg, dump }) => [level, msg, dump.groups.length]),
    [
      [
        'error',
        'The event loop ran dry with 5 tasks pending: deadline "report", call "never", supervised "worker", …',
        5,
      ],
    ],
  );
});

test('importing the module switches nothing on', async (t) => {
  const { stdout } = await run(
    t,
    `const events = ['beforeExit', 'exit', 'uncaughtExceptionMonitor', 'unhandledRejection', 'SIGTERM', 'SIGUSR2'];
    const own = (event) => process.listeners(event).filter(({ name }) => name !== 'handleProcessExit');
    console.log(events.flatMap(own).length);`,
  );
  assert.equal(stdout, '0\n');
});

test('finished tasks are forgotten, and the one that hangs is the only one reported', async (t) => {
  const { records } = await run(
    t,
    `const heap = () => (gc(), process.memoryUsage().heapUsed);
    const call = monitor(async () => {}, { callTimeout: '1h' });
    const [one, other] = [new Mutex(), new Mutex()];
    // Each holder starts the next, so a link from a task to its parent would keep them all.
    const relay = (left, finish) => void one.run(async () => (left > 0 ? relay(left - 1, finish) : finish(heap())));
    async function work(count) {
      for (let n = 0; n < count; n++) {
        const done = deadline('step', '1h');
        await withContext({ n }, () => other.run(call));
        done();
      }
      return new Promise((finish) => relay(count, finish));
    }
    deadline('hanging', '1h');
    const before = await work(500);
    log.info('grown', { bytes: (await work(4000)) - before });`,
    { flags: ['--expose-gc'] },
  );
  const [grown, dry] = records();
  assert.ok(grown.bytes < 5e5, `${grown.bytes} bytes`);
  assert.equal(dry.msg, 'The event loop ran dry with 1 task pending: deadline "hanging"');
});
