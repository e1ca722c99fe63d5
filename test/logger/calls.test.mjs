import assert from 'node:assert/strict';
import { once } from 'node:events';
import { test } from 'node:test';
import { format } from 'node:util';
import { withContext } from 'lastline';
import { jsonLines, recording, run } from './harness.mjs';

class Order {
  id = 7;
}

const SHAPES = [
  [['paid'], { msg: 'paid' }],
  [['100%s done'], { msg: '100%s done' }],
  [['paid', { order: 7 }], { msg: 'paid', order: 7 }],
  [['%s %j %o', { order: 7 }], { msg: '%s %j %o', order: 7 }],
  [[{ order: 7 }, 'paid'], { msg: 'paid', order: 7 }],
  [[{ order: 7 }, 'took %d ms', 12], { msg: 'took 12 ms', order: 7 }],
  [[{ order: 7 }, 'paid', { by: 'card' }], { msg: 'paid', order: 7, by: 'card' }],
  [[{ order: 7 }], { order: 7 }],
  [[{ order: 7 }, undefined], { order: 7 }],
  [[{ order: 7 }, { by: 'card' }], { order: 7, by: 'card' }],
  [[{ msg: 'paid', order: 7 }], { msg: 'paid', order: 7 }],
  [[{ msg: 'inner' }, 'outer'], { msg: 'outer', _msg: 'inner' }],
  [[{ msg: 5 }], { _msg: 5 }],
  [[new Order(), 'paid'], { msg: 'paid', id: 7 }],
  [['a', 'b', 3], { msg: 'a b 3' }],
  [['a', undefined], { msg: 'a undefined' }],
  [['a', [1], new Order()], { msg: format('a', [1], new Order()) }],
  [[() => 'lazy', { order: 7 }], { msg: 'lazy', order: 7 }],
  [[42], { msg: '42' }],
  [[null], { msg: 'null' }],
  [[undefined], { msg: 'undefined' }],
  [[[1, 2]], { msg: '[ 1, 2 ]' }],
  [[], {}],
];

for (const [args, expected] of SHAPES) {
  test(`info(${args.map((arg) => format('%O', arg)).join(', ')})`, () => {
    const { log, last } = recording();
    log.info(...args);
    assert.deepEqual(last(), expected);
  });
}

test('an Error becomes err wherever it stands, and a second one stays in the text', () => {
  const { log, parsed } = recording();
  const error = new Error('declined');
  log.error(error);
  log.error('failed', error);
  log.error(error, 'failed after %d tries', 3);
  log.error({ order: 7 }, 'failed', error);
  log.error({ err: error });
  log.errorf('failed %d times', 2, error);
  log.error('failed: %s', error);
  log.error('failed', error, new Error('second'));
  const messages = parsed().map(({ msg }) => msg);
  assert.deepEqual(messages.slice(0, 6), [
    'declined',
    'failed',
    'failed after 3 tries',
    'failed',
    'declined',
    'failed 2 times',
  ]);
  assert.match(messages[6], /^failed: Error: declined/);
  assert.match(messages[7], /^failed Error: second/);
  for (const { err } of parsed()) assert.deepEqual(err, { type: 'Error', message: 'declined', stack: error.stack });
});

test('each level has a method and a printf twin', () => {
  const { log, parsed } = recording({ level: 'finest' });
  const levels = ['finest', 'fine', 'trace', 'debug', 'info', 'warn', 'error', 'fatal'];
  for (const method of [...levels, 'critical']) {
    log[method]('x');
    log[`${method}f`]('%-3s|%5.2f', 'a', 1, { extra: true });
  }
  log.silent('nothing');
  const expected = [...levels, 'fatal'].flatMap((level) => [`${level} x undefined`, `${level} a  | 1.00 true`]);
  assert.deepEqual(
    parsed().map(({ level, msg, extra }) => `${level} ${msg} ${extra}`),
    expected,
  );
});

test('a lazy message runs once for all outputs, and not at all if none wants it', () => {
  const outputs = [
    { type: 'memory', level: 'warn' },
    { type: 'memory', level: 'warn', format: 'pino' },
  ];
  const { log, messages } = recording({ outputs });
  let calls = 0;
  log.info(() => `call ${++calls}`);
  log.warn(() => `call ${++calls}`);
  log.warn(() => assert.fail('broken'));
  assert.equal(calls, 1);
  assert.deepEqual(messages(), ['call 1', '[Unreadable: broken]']);
});

test('each key appears once, and the nearest wins', () => {
  const { log, lines } = recording({ fields: { a: 'config', b: 'config', c: 'config', d: 'config' } });
  const child = log.child({ a: 'parent', b: 'parent' }).child({ a: 'child', b: 'child' });
  withContext({ a: 'context', b: 'context', c: 'context' }, () => {
    for (let count = 0; count < 3; count++)
      child.info('m', { a: 'call', level: 1, _level: 2, time: 3, msg: 4, logger: 5 });
  });
  for (const line of lines()) {
    const { time, ...record } = JSON.parse(line);
    const renamed = { __level: 1, _level: 2, _time: 3, _msg: 4, _logger: 5 };
    assert.deepEqual(record, { level: 'info', msg: 'm', a: 'call', b: 'child', c: 'context', d: 'config', ...renamed });
    assert.equal(`${JSON.stringify(JSON.parse(line))}\n`, line);
  }
});

test('values are read during the call, and left unchanged', () => {
  const { log, parsed } = recording({ redact: ['password'] });
  const user = { name: 'ann', password: 'p' };
  const child = log.child({ user });
  user.name = 'bob';
  log.info({ user });
  child.info({});
  assert.deepEqual(
    parsed().map((record) => record.user.name),
    ['bob', 'ann'],
  );
  assert.deepEqual(user, { name: 'bob', password: 'p' });
});

test('context follows awaits, nests, and does not cross between tasks', async () => {
  const { log, parsed } = recording();
  const handle = (id) =>
    withContext({ id }, async () => {
      await new Promise((resolve) => setTimeout(resolve, id % 3));
      withContext({ inner: true }, () => log.info(String(id)));
      return id;
    });
  assert.equal((await Promise.all(Array.from({ length: 50 }, (_, id) => handle(id))))[49], 49);
  log.info('outside');
  assert.ok(
    parsed()
      .slice(0, 50)
      .every(({ id, msg, inner }) => String(id) === msg && inner),
  );
  assert.equal(parsed()[50].id, undefined);
});

test('serializers apply to fields of the call, the child, the context and the config', () => {
  const user = { id: 1, secret: 's' };
  const { log, parsed } = recording({ serializers: { user: ({ id }) => id, bad: () => assert.fail('no') } });
  log.info({ user, bad: 1 });
  log.child({ user }).info({});
  withContext({ user }, () => withContext({ other: 1 }, () => log.info({})));
  log
    .child({}, { serializers: { user: () => 'own' } })
    .child({})
    .info({ user });
  log.configure((old) => ({ ...old, fields: { user } }));
  log.info({});
  assert.deepEqual(
    parsed().map((record) => record.user),
    [1, 1, 1, 'own', 1],
  );
  assert.equal(parsed()[0].bad, '[Unreadable: no]');
});

test('a mixin adds fields at the call, and one that throws is reported once', () => {
  let count = 0;
  const { log, parsed, problems } = recording({ mixin: () => (++count > 1 ? assert.fail('gone') : { span: count }) });
  for (const message of ['a', 'b', 'c']) log.info(message);
  assert.deepEqual(
    parsed().map(({ span }) => span),
    [1, undefined, undefined],
  );
  assert.equal(problems.length, 1);
});

test('emit keeps the time, name and source, and takes back what outputs are handed', () => {
  const { log, lines } = recording({ loggers: { muted: 'silent' } });
  const source = { file: '/a/b.js', line: 3, function: 'f' };
  log.emit({ level: 'warning', message: 'm', time: 1709802303123.7, name: 'shop.db', fields: { a: 1 }, source });
  log.emit({ level: 'error', message: 'm', name: 'muted.deep' });
  log.emit(log.memory().records[0]);
  const line = `{"level":"warn","time":"2024-03-07T09:05:03.123Z","logger":"shop.db","source":${JSON.stringify(source)},"msg":"m","a":1}\n`;
  assert.deepEqual(lines(), [line, line]);
});

test('emit never throws, and keeps a record with a wrong level or time', () => {
  const { log, parsed, problems } = recording();
  log.emit({ level: 'loud', message: 'm', time: Number.NaN, source: 5 });
  log.emit(null);
  assert.deepEqual(
    parsed().map(({ level, msg }) => [level, msg]),
    [['info', 'm']],
  );
  assert.equal(problems.length, 2);
});

test('failure returns an error, and panic throws one', () => {
  const { log, parsed } = recording();
  const cause = new Error('root');
  const error = log.failure('no stock', { sku: 1, err: cause });
  assert.equal(error.cause, cause);
  assert.match(error.stack, /^Error: no stock\n.*calls\.test/);
  assert.throws(() => log.panic('corrupt'), { message: 'corrupt' });
  assert.deepEqual(
    parsed().map(({ level, msg, sku }) => [level, msg, sku]),
    [
      ['error', 'no stock', 1],
      ['fatal', 'corrupt', undefined],
    ],
  );
});

test('exit logs and ends the process with its code', () => {
  const { status, stdout } = run(`log.exit('bye', { a: 1 }, 3); console.log('not reached');`);
  assert.equal(status, 3);
  assert.deepEqual(
    jsonLines(stdout).map(({ level, a }) => [level, a]),
    [['fatal', 1]],
  );
});

test('a printer takes printf and console calls', () => {
  const { log, messages } = recording();
  const print = log.printer('warn');
  print('%03d of %s', 7, 'ten');
  print('100% sure');
  print('a', 'b', 1);
  assert.deepEqual(messages(), ['007 of ten', '100% sure', 'a b 1']);
  assert.throws(() => log.printer('wran'), /Did you mean "warn"/);
});

test('a writable makes records of lines, however they are cut', async () => {
  const { log, messages } = recording();
  const stream = log.writable('info');
  for (const byte of Buffer.from('héllo 😀\r\n\n%s two\nrest')) stream.write(Buffer.of(byte));
  await once(stream.end(), 'finish');
  assert.deepEqual(messages(), ['héllo 😀', '%s two', 'rest']);
  assert.equal(jsonLines(run(`log.writable('info').write('cut'); process.exit();`).stdout)[0].msg, 'cut');
});

test('methods work when passed on without their logger', () => {
  const { log, parsed } = recording();
  const { info } = log;
  const { warn } = log.named('db');
  info('a');
  warn('b');
  assert.deepEqual(
    parsed().map(({ logger }) => logger),
    [undefined, 'db'],
  );
  const { stdout, stderr } = run(`for (const text of 'cd') Promise.reject(text).catch(log.child({}).error);`);
  assert.equal(jsonLines(stdout)[1].msg, 'd');
  assert.match(stderr, /^lastline: A child's method was called without its logger.*\n$/);
});

test('logging at the brink of a stack overflow does not break the logger', () => {
  const { stdout, status } = run(`
    let left = 300;
    const dive = () => { try { dive(); } catch { if (left-- > 0) log.info("deep", { a: { b: 1 } }); throw 0; } };
    log.configure({ delivery: 'sync', onError() {} });
    try { dive(); } catch {}
    log.info('after');`);
  assert.equal(status, 0);
  assert.equal(jsonLines(stdout).at(-1).msg, 'after');
});
