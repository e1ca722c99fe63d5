import assert from 'node:assert/strict';
import { Writable } from 'node:stream';
import { test } from 'node:test';
import { jsonLines, recording, run } from './harness.mjs';

const memory = { type: 'memory' };

test('the console writes to stdout or stderr', () => {
  const { stdout, stderr } = run(`
    log.configure({ outputs: [{ type: 'console', level: { max: 'info' } }, { type: 'console', stream: 'stderr', level: 'warn' }] });
    log.info('out'); log.warn('err');`);
  assert.deepEqual(
    [stdout, stderr].map((text) => jsonLines(text).map(({ msg }) => msg)),
    [['out'], ['err']],
  );
});

test('memory keeps the latest records', () => {
  const { log, messages } = recording({ outputs: [{ type: 'memory', keep: 3 }] });
  for (const message of 'abcde') log.info(message);
  assert.deepEqual(messages(), ['c', 'd', 'e']);
  assert.throws(() => log.memory('other'), /no memory output with the id "other"/);
});

test('a custom output is called during the call, with the line and a redacted snapshot', () => {
  const seen = [];
  const { log } = recording({ redact: ['token'], outputs: [{ type: 'custom', write: (...args) => seen.push(args) }] });
  const fields = { user: { token: 't', id: 1n } };
  log.named('db').info('m', fields);
  fields.user.id = 2n;
  const [[line, { time, ...record }]] = seen;
  assert.match(line, /^\{"level":"info".*\}\n$/);
  assert.equal(typeof time, 'number');
  assert.deepEqual(record, {
    level: 'info',
    message: 'm',
    name: 'db',
    fields: { user: { token: '[Redacted]', id: '1' } },
  });
});

for (const style of ['throws', 'rejects']) {
  test(`a custom output that ${style} is reported once, counted and recovered from`, async () => {
    const write = (_, { message }) => message === 'bad' && assert.fail('out of order');
    const custom = {
      id: 'mine',
      type: 'custom',
      write: style === 'throws' ? write : async (...args) => write(...args),
    };
    const { log, messages, problems } = recording({ outputs: [custom, memory] });
    for (const message of ['bad', 'bad', 'good']) log.info(message);
    await log.flush();
    assert.equal(messages().length, 3);
    assert.deepEqual(log.stats().mine, { written: 1, queued: 0, dropped: 0, failed: 2 });
    assert.deepEqual(
      problems.map(({ message, output }) => [message, output]),
      [['Output "mine" cannot write: out of order', 'mine']],
    );
  });
}

test('flush and close settle when an output never answers, and say so', async () => {
  const never = () => new Promise(() => {});
  const outputs = [
    { type: 'custom', write: never, close: never },
    { type: 'stream', stream: new Writable({ write() {} }) },
  ];
  const { log, problems } = recording({ exitTimeout: 20, outputs });
  log.info('a');
  await log.flush();
  assert.equal(problems.filter(({ message }) => /1 records are still waiting/.test(message)).length, 2);
  await log.close();
  assert.match(problems.at(-1).message, /did not close within 20 ms/);
});

test('a stream is handed each line, awaited by flush, and left open', async () => {
  const chunks = [];
  const stream = new Writable({ write: (chunk, _, done) => setTimeout(() => done(void chunks.push(chunk)), 1) });
  const { log } = recording({ outputs: [{ type: 'stream', stream }] });
  for (const message of 'abc') log.info(message);
  await log.close();
  assert.deepEqual(
    jsonLines(chunks.join('')).map(({ msg }) => msg),
    ['a', 'b', 'c'],
  );
  assert.equal(stream.writableEnded, false);
  assert.equal(stream.listenerCount('error'), 0);
});

test('a stalled stream is bounded, and its drops are counted', () => {
  const stream = new Writable({ write() {} });
  const { log, problems } = recording({ outputs: [{ type: 'stream', stream, buffer: '4KB' }] });
  for (let count = 0; count < 1000; count++) log.info('line');
  log.flushSync();
  const { queued, dropped } = log.stats().stream;
  assert.ok(stream.writableLength < 4200);
  assert.equal(queued + dropped, 1000);
  assert.equal(problems.at(-1).message, `Output "stream" dropped ${dropped} records`);
});

test('a stream that fails is reported, not thrown', async () => {
  const stream = new Writable({ write: (_chunk, _, done) => done(new Error('gone')) });
  const { log, problems } = recording({ outputs: [{ type: 'stream', stream }] });
  log.info('a');
  log.info('b');
  await log.close();
  assert.equal(log.stats().stream.failed, 2);
  assert.equal(problems.length, 1);
});

test('a format that throws loses no record', () => {
  const { log, messages, problems } = recording({ format: () => assert.fail('typo') });
  log.info('a');
  log.info('b');
  assert.deepEqual(messages(), ['a', 'b']);
  assert.match(problems.map(({ message }) => message).join(), /^Output "memory" could not format.*typo$/);
});

test('an output that logs, and an onError that logs or throws, come to an end', () => {
  const { stdout, stderr, status } = run(`
    log.configure({
      outputs: [{ type: 'console' }, { type: 'custom', write() { log.info('echo'); throw new Error('broken'); } }],
      onError(problem) { log.warn('problem'); throw new Error('worse'); },
    });
    log.info('first');`);
  assert.equal(status, 0);
  assert.equal(jsonLines(stdout)[0].msg, 'first');
  assert.ok(jsonLines(stdout).length < 20);
  assert.match(stderr, /broken \(and onError failed: worse\)/);
});

test('an output that ends the process loses no waiting record', () => {
  const { stdout, status } = run(`
    log.configure({ outputs: [{ type: 'console' }, { type: 'custom', level: ['error'], write: () => log.exit('bye') }] });
    log.error('first');`);
  assert.equal(status, 1);
  assert.deepEqual(
    jsonLines(stdout).map(({ msg }) => msg),
    ['first', 'bye'],
  );
});

test('problems on stderr are rate-limited', () => {
  const { stderr } = run(`
    let count = 0;
    log.configure({ outputs: [{ type: 'custom', write() { if (count++ % 2) throw new Error('a\\nb'); } }] });
    for (let line = 0; line < 1000; line++) log.info('x');`);
  assert.equal(stderr, 'lastline: Output "custom" cannot write: a b\n'.repeat(10));
});

test('a record that one output or format changes reaches the others as it was', () => {
  const spoil = (record) => {
    delete record.fields.order;
    record.message = 'changed';
    return 'changed';
  };
  const outputs = [
    { id: 'before', type: 'memory' },
    { type: 'custom', write: (_line, record) => spoil(record) },
    { type: 'memory', format: spoil },
    { id: 'after', type: 'memory', format: 'pretty' },
  ];
  const { log, lines } = recording({ outputs });
  log.info('paid', { order: 7 });
  assert.match(lines('after')[0], /paid +order=7/);
  for (const id of ['before', 'memory', 'after']) {
    const [{ message, fields }] = log.memory(id).records;
    assert.deepEqual([message, fields], ['paid', { order: 7 }]);
  }
});

test('a stream whose write returns a promise is awaited, and its failures are counted', async () => {
  const stream = { write: async (line) => assert.doesNotMatch(await line, /bad/) };
  const { log, problems } = recording({ outputs: [{ type: 'stream', stream }] });
  log.info('good');
  log.info('bad');
  await log.flush();
  assert.deepEqual(log.stats().stream, { written: 1, queued: 0, dropped: 0, failed: 1 });
  assert.equal(problems.length, 1);
});

test('a custom output that batches is flushed for what is logged during the exit', () => {
  const { stdout } = run(`
    const batch = [];
    const flush = () => require('node:fs').writeSync(1, batch.splice(0).join(''));
    log.configure({ throttle: { limit: 1, per: '1d' }, outputs: [{ type: 'custom', write: (line) => batch.push(line), flush }] });
    log.info('a'); log.info('a');
    process.on('exit', () => { log.info('b'); log.info('b'); });`);
  assert.deepEqual(
    jsonLines(stdout).map(({ msg }) => msg),
    ['a', 'Throttled: a', 'b', 'b'],
  );
});
