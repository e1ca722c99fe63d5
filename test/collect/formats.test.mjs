import assert from 'node:assert/strict';
import { createSocket } from 'node:dgram';
import { test } from 'node:test';
import { promisify } from 'node:util';
import { linesOf, open, send, startCollector } from './collector.mjs';
import { loadFromSource } from './source.mjs';

const time = '2024-03-07T09:05:03.123Z';
const source = { file: 'src/pay.js', line: 42, function: 'charge' };
const error = { type: 'Error', message: 'no', stack: 'Error: no\n    at f', cause: { code: 'E' } };
const OURS = {
  level: 'finest',
  time,
  host: 'web1',
  pid: 7,
  logger: 'shop.db',
  source,
  msg: 'paid',
  name: 'Ann',
  error,
};

/** What is sent, and the record written. A record given here with no time is stamped on arrival. */
const CASES = {
  'our JSON': [OURS, OURS],
  pino: [
    { level: 40, time: Date.parse(time), pid: 7, hostname: 'web1', name: 'shop', msg: 'slow' },
    { level: 'warn', time, logger: 'shop', msg: 'slow', pid: 7, hostname: 'web1' },
  ],
  'pino with level labels': [
    { level: 'warn', time: Date.parse(time), pid: 7, hostname: 'web1', name: 'shop', msg: 'slow' },
    { level: 'warn', time, logger: 'shop', msg: 'slow', pid: 7, hostname: 'web1' },
  ],
  "pino's custom level, and no message": [
    { level: 35, time: Date.parse(time), a: 1 },
    { level: 'info', time, _level: 35, a: 1 },
  ],
  winston: [
    { level: 'verbose', message: 'hi', timestamp: time },
    { level: 'trace', time, msg: 'hi' },
  ],
  zap: [
    { level: 'dpanic', ts: Date.parse(time) / 1000, logger: 'api', msg: 'hi' },
    { level: 'fatal', time, logger: 'api', msg: 'hi' },
  ],
  'a level, a time and a source that are none': [
    { level: 'loud', time: 'noon', source: 'web', msg: 5 },
    { level: 'info', _level: 'loud', _time: 'noon', source: 'web', _msg: 5 },
  ],
  '64-bit integers': [
    '{"msg":"id:12345678901234567890","id":12345678901234567890,"exact":1000000000000000,"f":0.12345678901234568}',
    { level: 'info', msg: 'id:12345678901234567890', id: '12345678901234567890', exact: 1e15, f: 0.12345678901234568 },
  ],
  log4go: [
    {
      Level: 2,
      Created: '2024-03-07T14:35:03.123456789+05:30',
      Source: 'a.b/orders.(*T).Pay:42',
      Message: '}{',
      Category: 'db',
    },
    { level: 'debug', time, logger: 'db', source: { file: 'a.b/orders', line: 42, function: '(*T).Pay' }, msg: '}{' },
  ],
  'log4go with a source of its own': [
    { Level: 3, Created: time, Source: 'here', Message: 'hi', Category: '' },
    { level: 'trace', time, msg: 'hi', Source: 'here' },
  ],
  'RFC 5424': [
    `<165>1 ${time} web1 shop 77 ID47 [a@1 k="\\"\\]\\\\ \\n" ip="1" ip="2"][b] \ufeffpaid é`,
    {
      ...{ level: 'info', time, logger: 'shop', msg: 'paid é', host: 'web1', pid: 77, msgid: 'ID47' },
      ...{ 'a@1': { k: '"]\\ \\n', ip: ['1', '2'] }, b: {}, facility: 'local4', severity: 'notice' },
    },
  ],
  'RFC 5424 with nothing in it': ['<11>1 - - - - - -', { level: 'error', msg: '', facility: 'user' }],
  'RFC 5424 with broken data': [
    '<14>1 - h a - - [x y] z',
    { level: 'info', msg: '1 - h a - - [x y] z', facility: 'user' },
  ],
  "RFC 3164 with rsyslog's time": [
    `<28>${time} web1 postfix/smtp[9]: a: b`,
    { level: 'warn', time, logger: 'postfix/smtp', msg: 'a: b', host: 'web1', pid: 9, facility: 'daemon' },
  ],
  'RFC 3164 with no host': [
    `<15>${time} cron: a: b`,
    { level: 'debug', time, logger: 'cron', msg: 'a: b', facility: 'user' },
  ],
  'a priority alone': ['<0>on fire', { level: 'fatal', msg: 'on fire', facility: 'kern', severity: 'emerg' }],
  'JSON inside syslog': [
    `<14>1 ${time} web1 shop - - - {"level":50,"msg":"no","order":7}`,
    { level: 'error', time, logger: 'shop', msg: 'no', host: 'web1', facility: 'user', order: 7 },
  ],
  logfmt: [
    `time=${time} level=WARN source.file=src/pay.js source.line=42 source.function=charge msg="a \\"b\\"\\n" n=7 zip=007`,
    { level: 'warn', time, source, msg: 'a "b"\n', n: 7, zip: '007' },
  ],
};
const PLAIN = ['hello %s', '{"cut":', '[1,2]', '<999>x', 'a=1 b=2', `${time} INFO main: up`, '\x1b[2Jx\ry'];

test('each format is told by itself, on one connection', async (t) => {
  const collector = await startCollector(t, ['--listen', 'tcp://:0']);
  const started = Date.now();
  const cases = [...Object.entries(CASES), ...PLAIN.map((msg) => [JSON.stringify(msg), [msg, { level: 'info', msg }]])];
  const lines = cases.map(([, [sent]]) => (typeof sent === 'string' ? sent : JSON.stringify(sent)));
  await send(t, collector.ports[0], lines.join('\n'));
  const { records, stats, code } = await collector.stop();
  assert.deepEqual([code, records.length, stats.records, stats.plain], [0, cases.length, cases.length, PLAIN.length]);
  for (const [index, [title, [, expected]]] of cases.entries()) {
    await t.test(title, () => {
      if (expected.time === undefined) assert.ok(Date.parse(records[index].time) >= started);
      assert.deepEqual(records[index], { time: records[index].time, ...expected, sender: '127.0.0.1' });
    });
  }
});

test('a time with no year falls in the year that is nearest behind', () => {
  const { parseSyslog } = loadFromSource('parse/syslog');
  const read = (stamp, now) => new Date(parseSyslog(`${stamp} web1 cron[1]: hi`, now.getTime()).time);
  assert.deepEqual(read('Dec 31 23:59:59', new Date(2025, 0, 1)), new Date(2024, 11, 31, 23, 59, 59));
  assert.deepEqual(read('Jan  1 00:00:01', new Date(2024, 11, 31)), new Date(2025, 0, 1, 0, 0, 1));
  assert.deepEqual(read('Feb 29 10:00:00', new Date(2025, 5, 1)), new Date(2024, 1, 29, 10));
});

test('log4go objects with nothing between them are written at once, though sent byte by byte', async (t) => {
  const collector = await startCollector(t, ['--listen', 'tcp://:0']);
  const [slow, fast] = [await open(t, collector.ports[0]), await open(t, collector.ports[0])];
  const objects = ['注 "}"', '\\'].map((Message) => JSON.stringify({ Level: 4, Created: time, Source: '', Message }));
  const bytes = Buffer.from(objects.join(''));
  for (const byte of bytes) {
    await promisify(slow.write.bind(slow))(Buffer.of(byte));
    fast.write('between\n');
  }
  const messages = (await collector.records(bytes.length + 2)).map(({ msg }) => msg);
  assert.deepEqual(
    messages.filter((msg) => msg !== 'between'),
    ['注 "}"', '\\'],
  );
});

test('a datagram is one syslog record or object, or else lines', async (t) => {
  const collector = await startCollector(t, ['--listen', 'udp://:0']);
  const socket = createSocket('udp4');
  t.after(() => socket.close());
  for (const text of ['<14>one\n<11>still one\n\0', '{\n"msg": "two"\n}', '', '{"msg":"three"}\r\nfour\n']) {
    await promisify(socket.send.bind(socket))(text, collector.ports[0], '127.0.0.1');
  }
  const { records } = await collector.stop();
  assert.deepEqual(
    records.map(({ msg }) => msg),
    ['one\n<11>still one', 'two', 'three', 'four'],
  );
});

test('a sender cannot pass for another, or touch a prototype', async (t) => {
  const collector = await startCollector(t, ['--listen', 'tcp://:0']);
  const claim = '{"msg":"a","sender":"10.0.0.1","_sender":1,"senderCert":"boss","__proto__":{"sender":"x"}}';
  await send(t, collector.ports[0], Buffer.concat([Buffer.from(`${claim}\nbroken `), Buffer.of(0xff, 0xc3)]));
  const [{ level, time, ...first }, second] = (await collector.stop()).records;
  assert.deepEqual(Object.entries(first).sort(), [
    ['__proto__', { sender: 'x' }],
    ['__sender', '10.0.0.1'],
    ['_sender', 1],
    ['_senderCert', 'boss'],
    ['msg', 'a'],
    ['sender', '127.0.0.1'],
  ]);
  assert.equal(second.msg, 'broken \ufffd\ufffd');
});

for (const format of ['pretty', 'logfmt']) {
  test(`a sender cannot forge a line or move the cursor in ${format}`, async (t) => {
    const collector = await startCollector(t, ['--listen', 'tcp://:0', '--format', format]);
    const text = 'a\nforged\r\x1b[2J';
    await send(
      t,
      collector.ports[0],
      JSON.stringify({ logger: text, msg: text, [text]: text, source: { file: text, line: 1 } }),
    );
    collector.child.kill('SIGTERM');
    await collector.says(/"records":1/);
    const lines = linesOf(collector.out);
    assert.equal(lines.filter((line) => /^\S/.test(line)).length, 1);
    assert.doesNotMatch(lines.join(''), /[\x00-\x1f]/);
  });
}

test('a huge name is kept, but not as the name', async (t) => {
  const collector = await startCollector(t, ['--listen', 'tcp://:0']);
  await send(t, collector.ports[0], JSON.stringify({ logger: 'a.'.repeat(50_000), msg: 'hi' }));
  const [record] = (await collector.stop()).records;
  assert.deepEqual([record.logger.length, record._logger.length], [1024, 100_000]);
});
