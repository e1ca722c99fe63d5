import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer, get } from 'node:http';
import { test } from 'node:test';
import { runInNewContext } from 'node:vm';
import pino from 'pino';
import { recording } from './harness.mjs';

function logged(value, config) {
  const { log, last } = recording(config);
  log.info({ before: 1, value, after: 2 });
  assert.deepEqual([last().before, last().after], [1, 2]);
  return last().value;
}

const revoked = Proxy.revocable({}, {});
revoked.revoke();
const shared = { a: 1 };
const cycle = { list: [] };
cycle.list.push(cycle);

const FORMS = {
  bigint: [2n ** 70n, '1180591620717411303424'],
  map: [new Map([['a', 1]]), { a: 1 }],
  'map with other keys': [
    new Map([
      [1, 2],
      ['a', 3],
    ]),
    [[1, 2], { a: 3 }],
  ],
  set: [new Set([1, 'a']), [1, 'a']],
  buffer: [Buffer.from('hi'), { type: 'Buffer', length: 2, base64: 'aGk=' }],
  'typed array': [Float32Array.of(1, 2), [1, 2]],
  symbol: [Symbol('s'), 'Symbol(s)'],
  'not finite': [
    [Number.NaN, -1 / 0],
    ['NaN', '-Infinity'],
  ],
  dates: [
    [new Date(0), new Date(Number.NaN)],
    ['1970-01-01T00:00:00.000Z', 'Invalid Date'],
  ],
  function: [function pay() {}, '[Function pay]'],
  regexp: [/a/g, '/a/g'],
  undefined: [{ a: undefined, b: [undefined] }, { b: [null] }],
  'no prototype': [Object.assign(Object.create(null), { a: 1 }), { a: 1 }],
  inherited: [Object.create({ a: 1 }), {}],
  toJSON: [{ toJSON: () => ({ a: 1 }) }, { a: 1 }],
  'throwing toJSON': [{ toJSON: () => assert.fail('no') }, '[Unreadable: no]'],
  'throwing getter': [
    {
      get a() {
        return assert.fail('no');
      },
      b: 1,
    },
    { a: '[Unreadable: no]', b: 1 },
  ],
  cycle: [cycle, { list: ['[Circular]'] }],
  repeat: [
    [shared, shared],
    [shared, shared],
  ],
  'half an emoji': [{ '\ud83d': `${'a'.repeat(50)}\ud83d` }, { '\ufffd': `${'a'.repeat(50)}\ufffd` }],
};

for (const [name, [value, form]] of Object.entries(FORMS))
  test(`the form of: ${name}`, () => assert.deepEqual(logged(value), form));

test('a revoked proxy spoils nothing else, wherever it stands', () => {
  assert.match(logged(revoked.proxy), /^\[Unreadable/);
  const { log, lines, problems } = recording();
  log.info(revoked.proxy);
  log.info('m', revoked.proxy);
  log.child(revoked.proxy).info('m');
  assert.equal(lines().length, 3);
  assert.deepEqual(problems, []);
});

test('fields that cannot be listed do not lose the message', () => {
  const { log, last } = recording();
  log.info('kept', new Proxy({}, { ownKeys: () => assert.fail('no') }));
  assert.deepEqual(last(), { msg: 'kept', '[Unreadable]': 'no' });
});

test('errors keep their type, fields, causes and members', () => {
  class Declined extends Error {}
  const root = Object.assign(runInNewContext('new TypeError("root", { cause: "text" })'), { code: 'E1' });
  const error = Object.freeze(new Declined('top', { cause: new AggregateError([root], 'many') }));
  const [form] = logged([error]);
  assert.deepEqual(
    [form.type, form.message, form.stack, form.cause.type],
    ['Declined', 'top', error.stack, 'AggregateError'],
  );
  assert.deepEqual(form.cause.errors, [
    { type: 'TypeError', message: 'root', stack: root.stack, cause: 'text', code: 'E1' },
  ]);
  root.cause = root;
  assert.equal(logged(root).cause, '[Circular]');
});

test('a getter that logs gets a line of its own', () => {
  const { log, messages } = recording();
  const noisy = {
    get value() {
      log.info('inner', noisy);
      return 1;
    },
  };
  log.info('outer', noisy);
  assert.equal(messages()[0], 'outer');
  assert.ok(messages().includes('inner'));
});

test('huge graphs are cut during the walk, with a mark', () => {
  let deep = {};
  let doubling = { leaf: 'x' };
  for (let level = 0; level < 10_000; level++) deep = { deep };
  for (let level = 0; level < 40; level++) doubling = { left: doubling, right: doubling };
  for (const value of [
    deep,
    doubling,
    new Array(1e9),
    '😀'.repeat(2 ** 20),
    '\0'.repeat(2 ** 20),
    Buffer.alloc(2 ** 24),
  ]) {
    for (const format of ['json', 'pino']) {
      const { log, lines, last } = recording({ format });
      log.info('kept', { value, after: 2 });
      assert.ok(Buffer.byteLength(lines()[0]) <= 2 ** 20);
      assert.match(lines()[0], /\[Truncated/);
      assert.doesNotMatch(lines()[0], /Circular|\ufffd/);
      assert.deepEqual([last().msg, last().after], ['kept', 2]);
    }
  }
});

test('the limits can be set', () => {
  const limits = { depth: 2, breadth: 3 };
  assert.deepEqual(logged([[[1]], 2, 3, 4, 5], { limits }), [
    ['[Truncated: too deep]'],
    2,
    3,
    '[Truncated: 2 more items]',
  ]);
  assert.deepEqual(logged({ a: 1, b: 2, c: 3, d: 4 }, { limits }), { a: 1, b: 2, c: 3, '[Truncated]': true });
});

test('no control character reaches a line raw', () => {
  const { log, lines, last } = recording();
  for (const text of ['\r\n\x1b[2J\x7f\x85\x9b\u2028', `${'long '.repeat(20)}\r\n\x1b\x7f\x85\x9b\u2029é`]) {
    log.named(text).info(text, { [text]: text });
    assert.deepEqual(last(), { logger: text, msg: text, [text]: text });
  }
  for (const line of lines()) assert.doesNotMatch(line.slice(0, -1), /[\x00-\x1f\x7f-\x9f\u2028\u2029]/);
});

test('a bare key is redacted at any depth and in any case', () => {
  const { log, lines } = recording({ redact: ['password'], fields: { password: 'hunter2' } });
  let nested = { PassWord: 'hunter2' };
  for (let depth = 0; depth < 8; depth++) nested = depth % 2 ? [nested] : { nested };
  const error = Object.assign(new Error('e', { cause: { password: 'hunter2' } }), { password: 'hunter2' });
  const child = log.child({ bound: nested });
  for (let count = 0; count < 3; count++) child.info('m', { nested, error, map: new Map([['password', 'hunter2']]) });
  log.info('%o and', { password: 'hunter2' }, error, error);
  log.infof('%v %j', { password: 'hunter2' }, { password: 'hunter2' });
  assert.doesNotMatch(lines().join(''), /hunter2/);
  assert.ok(lines().every((line) => line.includes('[Redacted]')));
});

test('a dotted key is redacted at that path only', () => {
  const { log, last } = recording({ redact: ['req.headers.key', 'cards[*].number'] });
  log.info({ req: { headers: { key: 1 }, key: 2 }, key: 3, cards: [{ number: 4, brand: 5 }] });
  const hidden = '[Redacted]';
  assert.deepEqual(last(), {
    req: { headers: { key: hidden }, key: 2 },
    key: 3,
    cards: [{ number: hidden, brand: 5 }],
  });
});

test('patterns are redacted inside messages, values and stacks', () => {
  const { log, lines, last } = recording({ redact: [/tok_\w+/, { pattern: 'bearer \\S+', flags: 'i' }] });
  log.child({ a: 'tok_1' }).error('sent tok_2 tok_3', { err: new Error('Bearer tok'), list: ['tok_4'] });
  assert.doesNotMatch(lines()[0], /tok/);
  assert.equal(last().msg, 'sent [Redacted] [Redacted]');
});

test("a new redact rule reaches a child's older fields", () => {
  const { log, parsed } = recording();
  const child = log.child({ key: 'k' });
  for (const redact of [[], [], [], ['key']]) {
    if (redact.length > 0) log.configure((old) => ({ ...old, redact }));
    child.info('m');
  }
  assert.deepEqual(
    parsed().map(({ key }) => key),
    ['k', 'k', 'k', '[Redacted]'],
  );
});

test('requests, responses and sockets are summarised, without their secrets', async (t) => {
  const { log, lines, parsed } = recording();
  const server = createServer((req, res) => {
    log.info({ req, res, socket: req.socket });
    log.info(req, 'as the fields');
    log.info('as text: %o', req, 1);
    res.end();
  }).listen(0, '127.0.0.1');
  t.after(() => server.close());
  await once(server, 'listening');
  const request = get(`http://127.0.0.1:${server.address().port}/a?key=hunter2`, {
    headers: { authorization: 'hunter2' },
    agent: false,
  });
  const [response] = await once(request, 'response');
  log.error(Object.assign(new Error('refused'), { request, response: response.resume() }));
  assert.deepEqual(parsed()[0].req, { method: 'GET', url: '/a' });
  assert.equal(parsed()[0].socket.remoteAddress, '127.0.0.1');
  assert.doesNotMatch(lines().join(''), /hunter2/);
});

test('the pino format writes the bytes that pino writes', (t) => {
  t.mock.method(Date, 'now', () => 1709802303023);
  const expected = [];
  const { log, lines } = recording({ format: 'pino', level: 'trace' });
  const error = Object.assign(new TypeError('bad'), { code: 'E1' });
  for (const logger of [log, pino({ level: 'trace' }, { write: (line) => expected.push(line) })]) {
    logger.trace('plain "quoted" é 😀\n');
    logger.debug({ a: 1.5, b: [null, true, {}], c: { d: new Date(0) }, name: 'n', e: undefined }, 'took %d ms', 3);
    logger
      .child({ id: 1 })
      .child({ user: { a: [] } })
      .warn({ only: -1e21 });
    logger.error(error);
    logger.fatal({ err: error }, 'failed');
  }
  assert.deepEqual(lines(), expected);
});

test('the pino format leaves a msg field in its place, as pino does', (t) => {
  t.mock.method(Date, 'now', () => 1e12);
  const expected = [];
  const { log, lines } = recording({ format: 'pino' });
  for (const logger of [log, pino({}, { write: (line) => expected.push(line) })]) {
    logger.info({ msg: 'first', a: 1 });
    logger.child({ b: 2 }).info({ a: 1, msg: 'between', c: 3 });
  }
  assert.deepEqual(lines(), expected);
});

for (const format of ['json', 'pino', 'logfmt']) {
  test(`a field that ${format} renames is still redacted`, () => {
    const { log, lines } = recording({ format, redact: ['name', 'time', 'type', 'msg.card', 'err.token'] });
    const error = Object.assign(new Error('failed'), { type: 'SECRET' });
    const fields = { name: 'SECRET', _time: 1, msg: { card: 'SECRET', kept: 'shown' }, err: { token: 'SECRET' } };
    log.named('db').child({ time: 'SECRET' }).info(error, 'm', fields);
    assert.match(lines()[0], /shown/);
    assert.doesNotMatch(lines()[0], /SECRET/);
  });
}
