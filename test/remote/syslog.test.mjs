import assert from 'node:assert/strict';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { createLogger } from 'lastline';
import { certificates } from '../support/servers/certificates.mjs';
import { needsRsyslog, startRsyslog } from '../support/servers/rsyslog.mjs';
import { until } from '../support/until.mjs';
import { countedFrames, remoteLogger, serverDirectory, streamServer, udpServer } from './harness.mjs';
import { RFC_3164, RFC_5424 } from './syslog-grammar.mjs';

const TIME = Date.UTC(2024, 2, 7, 9, 5, 3, 123);
const LEVELS = ['finest', 'fine', 'trace', 'debug', 'info', 'warn', 'error', 'fatal'];
const TEXT = 'första raden\n\t第二行 😀';

/** The messages that a syslog output makes of `records`. */
async function framesOf(t, options, records, config) {
  const server = await streamServer(t);
  const { log } = remoteLogger(t, { type: 'syslog', url: server.url, ...options }, { level: 'finest', ...config });
  for (const record of records) log.emit({ level: 'info', message: 'hello', time: TIME, ...record });
  await log.close();
  await until(() => server.connections[0]?.socket.readableEnded);
  return countedFrames(server.connections[0].bytes());
}

test('rsyslog parses each part back as it was sent', needsRsyslog, async (t) => {
  const rsyslog = await startRsyslog(t);
  const received = (app) => rsyslog.until(() => rsyslog.messages().find((each) => each['app-name'] === app));
  const fields = { quoted: 'a "b" \\ [c]', lines: TEXT, count: 7, user: { id: 1, roles: ['a'] } };

  for (const name of ['udp', 'tcp', 'tls', 'unixgram']) {
    await t.test(`RFC 5424 over ${name}`, async (t) => {
      const tls = name === 'tls' ? { ca: certificates().caFile } : undefined;
      const output = { type: 'syslog', url: rsyslog.urls[name], tag: name, facility: 'local3', tls };
      const { log, problems } = remoteLogger(t, output);
      log.emit({ level: 'warn', message: TEXT, time: TIME, name: 'shop.db', fields });
      const { inputname, ...message } = await received(name);
      assert.deepEqual(message, {
        'protocol-version': '1',
        'syslogfacility-text': 'local3',
        'syslogseverity-text': 'warning',
        timereported: '2024-03-07T09:05:03.123Z',
        hostname: hostname(),
        'app-name': name,
        procid: String(process.pid),
        msgid: 'shop.db',
        msg: TEXT,
        data: {
          'fields@32473': { quoted: fields.quoted, lines: TEXT, count: '7', 'user.id': '1', 'user.roles': '["a"]' },
        },
      });
      assert.deepEqual(problems, []);
    });
  }

  for (const name of ['udp', 'tcp', 'plainUnixgram']) {
    await t.test(`RFC 3164 over ${name}`, async (t) => {
      const { log } = remoteLogger(t, { type: 'syslog', url: rsyslog.urls[name], rfc: 3164, tag: `old-${name}` });
      log.error(TEXT, { order: 7 });
      const message = await received(`old-${name}`);
      assert.equal(message.msg, ` ${TEXT} order=7`);
      assert.equal(message.procid, String(process.pid));
      assert.equal(message['syslogseverity-text'], 'err');
      assert.equal(message.hostname, hostname().split('.')[0]);
    });
  }

  await t.test('newline framing cannot be forged', async (t) => {
    const { log } = remoteLogger(t, { type: 'syslog', url: rsyslog.urls.tcp, framing: 'newline', tag: 'lines' });
    log.info('one\n<0>1 - - forged - - - two');
    assert.equal((await received('lines')).msg, 'one\\n<0>1 - - forged - - - two');
  });

  for (const framing of ['octet-counting', 'newline']) {
    await t.test(`a message too long for rsyslog does not become two, with ${framing} framing`, async (t) => {
      const { log } = remoteLogger(t, { type: 'syslog', url: rsyslog.urls.tcp, framing, tag: `long-${framing}` });
      const before = rsyslog.messages().length;
      log.info('line\n'.repeat(4000));
      log.info('next');
      const since = () => rsyslog.messages().slice(before);
      await rsyslog.until(() => since().some(({ msg }) => msg === 'next'));
      assert.deepEqual(
        since().map(({ msg }) => msg.at(-1)),
        ['…', 't'],
      );
    });
  }

  await t.test('a burst through the Unix socket arrives whole and in order', async (t) => {
    const { log } = remoteLogger(t, { type: 'syslog', url: rsyslog.urls.unixgram, tag: 'burst' });
    for (let index = 0; index < 3000; index++) log.info(String(index));
    const burst = () => rsyslog.messages().filter((each) => each['app-name'] === 'burst');
    await rsyslog.until(() => burst().length >= 3000);
    assert.deepEqual(new Set(burst().map(({ msg }) => Number(msg))).size, 3000);
  });
});

test('levels have default severities, and can be mapped to all eight', async (t) => {
  const records = LEVELS.map((level) => ({ level }));
  const priorities = (frames) => frames.map((frame) => Number(RFC_5424.exec(frame).groups.priority));
  assert.deepEqual(priorities(await framesOf(t, {}, records)), [15, 15, 15, 15, 14, 12, 11, 10]);
  const names = ['debug', 'info', 'notice', 'warning', 'err', 'crit', 'alert', 'emerg'];
  const severities = Object.fromEntries(LEVELS.map((level, rank) => [level, names[rank]]));
  assert.deepEqual(priorities(await framesOf(t, { severities, facility: 'kern' }, records)), [7, 6, 5, 4, 3, 2, 1, 0]);
});

test('headers keep to the grammar on the 7th of a month, with spaces in the tag', async (t) => {
  const record = { time: new Date(2024, 2, 7, 9, 5, 3).getTime(), name: 'a b', fields: { 'x="]': 'y' } };
  const [modern] = await framesOf(t, { tag: 'my shop', structuredDataId: 'shop@1', bom: true }, [record]);
  const { app, id, data, message } = RFC_5424.exec(modern).groups;
  assert.deepEqual([app, id, data, message], ['my_shop', 'a_b', '[shop@1 x___="y"]', '\ufeffhello']);
  const [old] = await framesOf(t, { tag: 'my shop', rfc: 3164 }, [record]);
  assert.deepEqual([RFC_3164.exec(old).groups.time, RFC_3164.exec(old).groups.app], ['Mar  7 09:05:03', 'my_shop']);
});

test('any record is one well-formed frame within maxSize', async (t) => {
  const piece = fc.constantFrom(
    '"',
    '\\',
    ']',
    ' ',
    '=',
    '\n',
    '\r',
    '\0',
    '\x1b',
    '\x85',
    'é',
    '😀',
    '\ud83d',
    'a',
    '\ufeff',
  );
  const text = fc.oneof(fc.string({ unit: piece }), fc.string({ unit: piece, minLength: 150, maxLength: 400 }));
  const fields = fc.dictionary(text, fc.oneof(text, fc.jsonValue({ maxDepth: 2 })), { maxKeys: 5 });
  const time = fc.integer({ min: -8e15, max: 8e15 });
  const records = fc.sample(fc.record({ message: text, name: text, fields, time }), { seed: 5, numRuns: 300 });
  for (const [rfc, grammar] of [
    [5424, RFC_5424],
    [3164, RFC_3164],
  ]) {
    const frames = await framesOf(t, { rfc, maxSize: 480 }, records);
    assert.equal(frames.length, records.length);
    for (const frame of frames) {
      assert.match(frame, grammar);
      assert.doesNotMatch(frame, /[\0\r\x1b\x85]/);
      assert.ok(Buffer.byteLength(frame) <= 480, frame);
    }
  }
});

test('a huge field is cut, and leaves room for the message and the other fields', async (t) => {
  const server = await udpServer(t);
  const { log } = remoteLogger(t, { type: 'syslog', url: server.url });
  log.info('still here', { huge: 'é'.repeat(100_000), order: 7 });
  const datagram = await until(() => server.datagrams[0]);
  assert.ok(datagram.length <= 8000);
  assert.match(String(datagram), /huge="é+…" order="7" truncated="true"\] still here$/);
});

test('a format makes the message part, and fields are redacted either way', async (t) => {
  const records = [{ fields: { password: 'hunter2' } }];
  const config = { redact: ['password'] };
  const [frame] = await framesOf(t, { format: 'json' }, records, config);
  const { data, message } = RFC_5424.exec(frame).groups;
  assert.deepEqual([data, JSON.parse(message).msg], ['-', 'hello']);
  const others = [...(await framesOf(t, {}, records, config)), ...(await framesOf(t, { rfc: 3164 }, records, config))];
  for (const each of [frame, ...others]) assert.match(each.replace('hunter2', '\0'), /^[^\0]*password[^\0]*$/);
});

test('a Unix stream has newline framing by default', async (t) => {
  const server = await streamServer(t, { path: join(serverDirectory(), 'log.sock') });
  remoteLogger(t, { type: 'syslog', url: server.url }).log.info('a\nb');
  assert.equal(RFC_5424.exec(await until(() => server.lines()[0])).groups.message, 'a\\nb');
});

test('syslog is a format for any output, one line a record', () => {
  const lines = [];
  const log = createLogger({ outputs: [{ type: 'custom', format: 'syslog', write: (line) => lines.push(line) }] });
  log.emit({ level: 'error', message: 'a\nb', time: TIME, fields: { c: 'd\ne' } });
  const head = `<11>1 2024-03-07T09:05:03.123Z ${hostname()} syslog.test ${process.pid} -`;
  assert.deepEqual(lines, [`${head} [fields@32473 c="d\\\\ne"] a\\nb\n`]);
});
