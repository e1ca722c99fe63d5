import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { test } from 'node:test';
import { createLogger, withContext } from 'lastline';
import { errorAt, formatted, TIME, withEnvironment, written } from './written.mjs';

const source = { file: join(process.cwd(), 'src/orders/checkout.ts'), line: 42, function: 'Cart.charge' };
const ours = (pattern, record, config) => formatted({ pattern }, record, config);
const inZone = (zone, work) => withEnvironment('TZ', zone, work);

test('date and time tokens', () => {
  inZone('Asia/Kolkata', () => {
    assert.equal(ours('{time} {utc}'), '2024-03-07T14:35:03.123+05:30 2024-03-07T09:05:03.123Z\n');
    assert.equal(ours('{time:dddd ddd D DD DDDD MMMM MMM M YY}'), 'Thursday Thu 7 07 067 March Mar 3 24\n');
    assert.equal(ours('{time:H h hh m s A a ZZ z [at] X x}'), `14 2 02 35 3 PM pm +0530 IST at 1709802303 ${TIME}\n`);
    assert.equal(ours('{utc:yyyy-MM-dd S SS SSSSSS}', { time: TIME + 0.456 }), '2024-03-07 1 12 123456\n');
  });
});

test('cached time text follows the clock, backwards and across a change of offset', () => {
  const change = Date.UTC(2024, 9, 27, 1);
  const lines = inZone('Europe/Berlin', () =>
    written({ pattern: '{time:HH:mm:ss.SSS z} {LVL}' }, (log) => {
      for (const time of [change - 1, change, change - 1000]) log.emit({ level: 'info', message: '', time });
      log.emit({ level: 'warn', message: '', time: change });
    }),
  );
  const expected = ['02:59:59.999 CEST INF', '02:00:00.000 CET INF', '02:59:59.000 CEST INF', '02:00:00.000 CET WRN'];
  assert.equal(lines.join(''), `${expected.join('\n')}\n`);
});

test("zones have the abbreviations of the system's database", { skip: !existsSync('/usr/share/zoneinfo/Asia') }, () => {
  const zones = { 'Asia/Tokyo': 'JST', 'Asia/Shanghai': 'CST', 'America/Sao_Paulo': '-03', 'Asia/Kathmandu': '+0545' };
  for (const [zone, name] of Object.entries(zones)) inZone(zone, () => assert.equal(ours('{time:z}'), `${name}\n`));
});

test('microseconds are real', () => {
  const lines = written({ pattern: '{utc:SSSSSS}' }, (log) => {
    for (let count = 0; count < 200; count++) log.info('');
  });
  assert.ok(new Set(lines.map((line) => line.slice(3))).size > 10);
});

test('a faked clock gets no microseconds', (t) => {
  const fractions = () =>
    written({ pattern: '{utc:SSSSSS}' }, (log) => {
      for (let count = 0; count < 50; count++) log.info('');
    });
  t.mock.method(Date, 'now', () => TIME);
  assert.deepEqual([...new Set(fractions())], ['123000\n']);
  t.mock.restoreAll();
  t.mock.timers.enable({ apis: ['Date'], now: TIME });
  assert.deepEqual([...new Set(fractions())], ['123000\n']);
});

test('levels, names, origin and source', () => {
  assert.equal(ours('{level} {LEVEL} {Level} {LVL} {levelNumber}', { level: 'warn' }), 'warn WARN Warn WRN 40\n');
  assert.equal(ours('{name} {pid} {threadId} {host}', { name: 'shop.db' }), `shop.db ${process.pid} 0 ${hostname()}\n`);
  assert.equal(
    ours('{file}:{line} {function} {relativeFile} {fullFile}', { source }),
    `checkout.ts:42 Cart.charge src/orders/checkout.ts ${source.file.replaceAll('\\', '/')}\n`,
  );
  const lines = written({ pattern: '{file} {function}' }, function pay(log) {
    for (let count = 0; count < 2; count++) log.info('');
  });
  assert.deepEqual(lines, ['patterns.test.mjs pay\n', 'patterns.test.mjs pay\n']);
});

test('padding counts code points and cuts nothing', () => {
  const record = { name: 'é😀', message: '😀', source, fields: { n: 7 } };
  assert.equal(
    ours('{LEVEL:-5}|{name:4}|{message:-3}|{line:04}|{field.n:3}|{file:2}', record),
    'INFO |  é😀|😀  |0042|  7|checkout.ts\n',
  );
});

test('one field, and the rest', () => {
  const fields = { id: 7, req: { url: '/a b' }, note: 'two words', empty: '', none: null };
  assert.equal(
    ours('{field.id} {field.req.url} {field.user|-}{field.constructor} {fields}', { fields }),
    '7 /a b - req={"url":"/a b"} note="two words" empty="" none=null\n',
  );
  assert.equal(ours('{message} {fields}'), 'paid\n');
  assert.equal(ours('{message} [{fields}]', { fields: { a: 1, b: true } }), 'paid [a=1 b=true]\n');
});

test('each key is written once, and the nearest wins', () => {
  const work = (log) => {
    const child = log.child({ c: 'child' });
    for (let count = 0; count < 3; count++) child.info('', { n: count });
    withContext({ b: 'context', c: 'context' }, () => child.info('', { a: 'call' }));
    log.child({ c: 'other' }).info({ msg: 'text' });
  };
  assert.deepEqual(written({ pattern: '{fields}' }, work, { fields: { a: 'config' } }), [
    'a=config c=child n=0\n',
    'a=config c=child n=1\n',
    'a=config c=child n=2\n',
    'a=call b=context c=child\n',
    'a=config c=other\n',
  ]);
});

test('{stack} takes the error out of the fields', () => {
  const fields = { err: errorAt('pay (a.js:1:1)', new TypeError('no')), id: 7 };
  assert.equal(
    ours('{message} {fields}{stack}', { fields }),
    'paid id=7\n    err: TypeError: no\n        at pay (a.js:1:1)\n',
  );
  assert.equal(ours('{message} {fields}{stack}'), 'paid\n');
});

test('braces, line ends, escaping and custom verbs', () => {
  assert.equal(ours('{{"line":{line}}}\r\n', { source }), '{"line":42}\r\n');
  assert.equal(ours('{message}', { message: '{level}\n\x1b' }), '{level}\\n\\u001b\n');
  assert.equal(formatted({ pattern: '{message}', escape: false }, { message: 'a\nb' }), 'a\nb\n');
  const verbs = { twice: (glue) => (record) => record.message + glue + record.message };
  assert.equal(formatted({ pattern: '{twice:+}', verbs }, { message: 'a\n' }), 'a\\n+a\\n\n');
  assert.equal(formatted({ pattern: '%twice(-)%t%twice', syntax: 'seelog', verbs }), 'paid-paid\tpaidpaid');
});

test('a bad pattern names the token, its place and the nearest valid one', () => {
  const faults = [
    [{ pattern: '{time} {mesage}' }, /outputs\[0\]\.format .*character 8.*"\{mesage\}".*Did you mean "\{message\}"/],
    [{ pattern: '{msg}' }, /Did you mean "\{message\}"/],
    [{ pattern: '{level' }, /never closed/],
    [{ pattern: '{time:YYY}' }, /"YYY" is not a date token.*Did you mean "YY/],
    [{ pattern: '{level:wide}' }, /needs a width/],
    [{ pattern: '{level:99999}' }, /at most 1024/],
    [{ pattern: '{color:gren}' }, /Did you mean "green"/],
    [{ pattern: '{toString}' }, /not a token/],
    [{ pattern: '%Message', syntax: 'seelog' }, /"%Message".*Did you mean "%Msg"/],
    [{ pattern: '%Date(2006', syntax: 'seelog' }, /parenthesis/],
    [{ pattern: '%-5Lev', syntax: 'seelog' }, /no verb/],
    [{ pattern: '%M', syntax: 'log4j' }, /Did you mean "log4go"/],
    [{ pattern: '%M', syntax: 'timber', verbs: { a: () => String } }, /only the syntaxes/],
  ];
  for (const [format, message] of faults)
    assert.throws(() => createLogger({ outputs: [{ type: 'memory', format }] }), message);
});

test('in the Go syntaxes the message is raw unless asked, and the fields follow it', () => {
  const record = { message: 'a\nb', fields: { order: 7, note: 'c\nd' } };
  for (const [syntax, pattern] of [
    ['seelog', '%Msg|%n'],
    ['log4go', '%M|'],
    ['log4go-jeanphorn', '%M|'],
    ['timber', '%M|'],
  ]) {
    assert.equal(formatted({ pattern, syntax }, record), 'a\nb order=7 note="c\\nd"|\n');
    assert.equal(formatted({ pattern, syntax, escape: true }, record), 'a\\nb order=7 note="c\\nd"|\n');
    assert.equal(formatted({ pattern, syntax }, { message: '', fields: { order: 7 } }), 'order=7|\n');
  }
});

test('compat.escape keeps the JSON and XML of the Go libraries valid', () => {
  const record = { message: '"<a>"\n', fields: { note: 'x & y' } };
  const seelog = (pattern, kind) => formatted({ pattern, syntax: 'seelog', compat: { escape: kind } }, record);
  assert.deepEqual(JSON.parse(seelog('{"m":"%Msg"}', 'json')), { m: '"<a>"\n note="x & y"' });
  assert.equal(seelog('<m>%Msg</m>', 'xml'), '<m>"&lt;a&gt;"\n note="x &amp; y"</m>');
  assert.equal(seelog('%Msg', 'newlines'), '"<a>"\\n note="x & y"');
});

test("Go's time layouts", () => {
  const layouts = {
    'Monday Mon January Jan Janet Month': 'Thursday Thu March Mar Janet Month',
    '2006 06 01 1 02 2 _2 002 __2 _2006': '2024 24 03 3 07 7  7 067  67 _2024',
    '15 03 3 04 4 05 5 PM pm': '14 02 2 35 35 03 3 PM pm',
    '.0 .000000 ,999999 2006.01.02': '.1 .120000 ,12 2024.03.07',
    'MST -07 -0700 -07:00:00 Z07:00 v1': 'IST +05 +0530 +05:30:00 +05:30 v3',
  };
  const seelog = (pattern, time) => inZone('Asia/Kolkata', () => formatted({ pattern, syntax: 'seelog' }, { time }));
  for (const [layout, text] of Object.entries(layouts)) assert.equal(seelog(`%Date(${layout})`, TIME - 3), text);
  assert.equal(seelog('%UTCDate(05.999Z07:00 MST)', TIME - 123), '03Z UTC');
  assert.deepEqual(
    [TIME + 0.456, 5, 0].map((time) => seelog('%Ns', time)),
    ['1709802303123456000', '5000000', '0'],
  );
});
