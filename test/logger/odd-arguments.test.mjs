import assert from 'node:assert/strict';
import { IncomingMessage } from 'node:http';
import { Socket } from 'node:net';
import { test } from 'node:test';
import { format } from 'node:util';
import { withContext } from 'lastline';
import { recording, run } from './harness.mjs';

class User {
  password = 'SECRET';
  toJSON() {
    return { id: 7 };
  }
}

const error = new Error('declined');

const AS_FIELDS = [
  ['null', null, {}],
  ['false', false, {}],
  ['an Error', error, { err: { type: 'Error', message: 'declined', stack: error.stack } }],
  ['an instance with toJSON', new User(), { id: 7 }],
  ['a Map', new Map([['a', 1]]), { value: { a: 1 } }],
  ['text', 'db', { value: 'db' }],
];

for (const [name, fields, expected] of AS_FIELDS) {
  test(`${name} in place of fields is treated alike everywhere`, () => {
    const { log, parsed } = recording();
    log.failure('m', fields);
    log.emit({ level: 'error', message: 'm', fields });
    log.child(fields).error('m');
    withContext(fields, () => log.error('m'));
    const records = parsed().map(({ level, time, ...rest }) => rest);
    assert.deepEqual(records, new Array(4).fill({ msg: 'm', ...expected }));
  });
}

test('an Error argument is not lost to a field called err', () => {
  const { log, parsed } = recording();
  log.error(error, 'failed', { err: undefined });
  log.error(error, { err: 'timeout' });
  log.error(error, { err: error });
  assert.deepEqual(
    parsed().map(({ err, _err }) => `${err.message} ${_err}`),
    ['declined undefined', 'declined timeout', 'declined undefined'],
  );
});

test('a lazy message that rejects does not end the process', () => {
  assert.equal(run(`log.info(async () => { throw new Error('no'); });`).status, 0);
});

test("a new serializer reaches a child's older fields, once", () => {
  const { log, parsed } = recording();
  const child = log.child({ user: { id: 7, password: 'p' }, other: 1 });
  for (let count = 0; count < 2; count++) {
    log.configure((old) => ({ ...old, serializers: { user: ({ id }) => id } }));
    child.child({}).info('m');
    child.info('m');
  }
  assert.deepEqual(
    parsed().map(({ user, other }) => [user, other]),
    new Array(4).fill([7, 1]),
  );
});

test("emit holds a source to the record's size", () => {
  const { log, lines } = recording({ limits: { size: '2KB' } });
  const huge = 'x'.repeat(10_000);
  log.emit({ level: 'info', message: 'kept', source: { file: huge, line: 1, function: huge } });
  assert.ok(lines()[0].length <= 2048);
  assert.match(lines()[0], /Truncated.*"msg":"kept"/);
});

test('a request is summarised wherever it lies in what is printed into the message', () => {
  const req = Object.assign(new IncomingMessage(new Socket()), { url: '/pay', rawHeaders: ['Cookie', 'SECRET'] });
  const { log, messages } = recording();
  log.info('got', { req }, 1);
  log.info('got %O', [req]);
  log.info('got', new Map([['req', req]]));
  log.info('got %o', [{ deep: { req } }]);
  log.info('got %O', Object.assign(new Error('failed'), { req }));
  assert.equal(messages().filter((text) => text.includes('/pay') && !text.includes('SECRET')).length, 5);
});

test('%j is held to the limits during the walk', () => {
  let doubling = {};
  for (let level = 0; level < 40; level++) doubling = { a: doubling, b: doubling };
  const { log, messages } = recording({ limits: { size: '4KB' } });
  log.info('%j', [doubling]);
  assert.match(messages()[0], /^\[\{"a":.*Truncated/);
});

test('redaction leaves printed values as console.log shows them, but for the secrets', () => {
  const { log, messages } = recording({ redact: ['password'] });
  const money = new (class {
    toString = () => '5 EUR';
  })();
  const args = ['%s %s %d', money, { a: 1 }, new Date(5), Buffer.from('a')];
  log.info(...args);
  log.info('m', error, Object.assign(new Error('second', { cause: 'why' }), { code: 'E2', password: 'SECRET' }));
  log.info(
    'm',
    Object.assign(() => {}, { password: 'SECRET' }),
  );
  assert.equal(messages()[0], format(...args));
  assert.match(messages()[1], /^m Error: second\n +at .*cause: 'why'.*code: 'E2'/s);
  assert.doesNotMatch(messages().join(), /SECRET/);
});
