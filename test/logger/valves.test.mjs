import assert from 'node:assert/strict';
import { test } from 'node:test';
import { withContext } from 'lastline';
import { jsonLines, recording, run } from './harness.mjs';

test('the flight recorder writes the latest records below the level when an error follows', () => {
  const outputs = [{ type: 'memory' }, { id: 'errors', type: 'memory', level: 'error' }];
  const { log, messages, parsed } = recording({ flightRecorder: { keep: 2 }, redact: ['key'], outputs });
  const state = { step: 0, key: 'k' };
  for (; state.step < 4; state.step++) log.debug(`step ${state.step}`, state);
  log.trace('too low');
  log.warn('warn');
  assert.deepEqual(messages(), ['warn']);
  log.error('first');
  log.error('second');
  assert.deepEqual(messages(), ['warn', 'step 2', 'step 3', 'first', 'second']);
  assert.deepEqual([parsed()[1].level, parsed()[1].step, parsed()[1].key], ['debug', 2, '[Redacted]']);
  assert.deepEqual(messages('errors'), ['first', 'second']);
  assert.equal(log.level, 'info');
});

test('each request has a recording of its own, which includes its inner contexts', async () => {
  const { log, parsed } = recording({ flightRecorder: {} });
  const handle = (id) =>
    withContext({ id }, async () => {
      log.debug('start');
      await null;
      withContext({ inner: true }, () => log.debug('inner'));
      log.debug('end');
      await null;
      if (id === 1) log.error('failed');
    });
  await withContext({ service: 'shop' }, () => Promise.all([0, 1, 2].map(handle)));
  assert.deepEqual(
    parsed().map(({ id, msg }) => `${id} ${msg}`),
    ['1 start', '1 inner', '1 end', '1 failed'],
  );
});

test('recordings share one budget, however many requests never end', () => {
  const { log, messages } = recording({ flightRecorder: { buffer: '64KB' } });
  const resumes = [];
  const { AsyncResource } = process.getBuiltinModule('node:async_hooks');
  for (let id = 0; id < 5000; id++) {
    withContext({ id }, () => {
      log.debug('recorded');
      resumes.push(AsyncResource.bind(() => log.error('failed')));
    });
  }
  resumes[0]();
  resumes[4999]();
  assert.deepEqual(messages(), ['failed', 'recorded', 'failed']);
});

test('nothing is held back unless asked for', () => {
  const { log, lines } = recording();
  for (let count = 0; count < 1000; count++) log.info('same');
  assert.equal(lines().length, 1000);
});

test('a throttle lets each message through so often, and says how many it held back', (t) => {
  let now = 1e12;
  t.mock.method(Date, 'now', () => now);
  const { log, parsed } = recording({ throttle: { limit: 2, per: '1m', level: { max: 'warn' } } });
  for (let count = 0; count < 10; count++) log.warn('retrying');
  log.warn('other');
  for (let count = 0; count < 3; count++) log.error('error');
  now += 60_000;
  log.warn('retrying');
  const expected = ['retrying', 'retrying', 'other', 'error', 'error', 'error', 'Throttled: retrying 8', 'retrying'];
  assert.deepEqual(
    parsed().map(({ msg, heldBack }) => (heldBack ? `${msg} ${heldBack}` : msg)),
    expected,
  );
});

test('what was held back is told at exit, and keeps no process alive', () => {
  const { stdout } = run(
    `log.configure({ throttle: { limit: 1, per: '1d' } }); for (let n = 0; n < 5; n++) log.info('x');`,
  );
  assert.deepEqual(
    jsonLines(stdout).map(({ heldBack }) => heldBack),
    [undefined, 4],
  );
});

test('sampling keeps a share of a level, and accounts for the rest', async (t) => {
  let draws = 0;
  t.mock.method(Math, 'random', () => (draws++ % 10) / 10);
  const { log, parsed } = recording({ sample: { info: 0.2 } });
  for (let count = 0; count < 100; count++) log.info('info');
  log.warn('warn');
  await log.flush();
  assert.equal(parsed().filter(({ msg }) => msg === 'info').length, 20);
  assert.deepEqual(
    parsed()
      .slice(-2)
      .map(({ msg, heldBack }) => [msg, heldBack]),
    [
      ['warn', undefined],
      ['Sampled', 80],
    ],
  );
});

test('sampling takes the other names of levels', () => {
  const { log, messages } = recording({ sample: { warning: 0, critical: 0 } });
  for (const level of ['warn', 'error', 'fatal']) log[level](level);
  assert.deepEqual(messages(), ['error']);
});

test('a recorded record is written as it would have been', (t) => {
  t.mock.method(Date, 'now', () => 1e12);
  const [direct, replayed] = [{ level: 'debug' }, { flightRecorder: {} }].map((config) => {
    const { log, lines } = recording({ source: true, fields: { service: 'shop' }, ...config });
    for (const args of [[{ a: 1 }], [''], [{ msg: 'm', level: 1 }], ['half \ud83d']]) log.named('db').debug(...args);
    log.error('failed');
    return lines();
  });
  assert.deepEqual(replayed, direct);
});

test('a recording does not keep the text that its messages were sliced from', () => {
  const { stdout } = run(`
    require('node:v8').setFlagsFromString('--expose-gc');
    log.configure({ flightRecorder: {} });
    for (let count = 0; count < 100; count++) log.debug(Buffer.alloc(500_000, 'a').toString().slice(0, 50));
    require('node:vm').runInNewContext('gc')();
    console.log(process.memoryUsage().heapUsed);`);
  assert.ok(Number.parseInt(stdout, 10) < 25e6, stdout);
});

test('jobs that each start the next from inside their context can go on for ever', async () => {
  const serializers = { job: ({ id }) => id, worker: ({ id }) => id };
  const { log, parsed } = recording({ flightRecorder: {}, serializers });
  await new Promise((done) => {
    const work = (id) =>
      withContext({ job: { id }, ...(id === 100 && { worker: { id: 7 } }) }, () => {
        if (id < 20_000) return queueMicrotask(() => work(id + 1));
        log.debug('started');
        done(log.error('failed'));
      });
    work(0);
  });
  assert.deepEqual(
    parsed().map(({ msg, job, worker }) => `${msg} ${job} ${worker}`),
    ['started 20000 7', 'failed 20000 7'],
  );
});
