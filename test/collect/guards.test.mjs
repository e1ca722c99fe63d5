import assert from 'node:assert/strict';
import { createSocket } from 'node:dgram';
import { test } from 'node:test';
import { promisify } from 'node:util';
import { until } from '../support/until.mjs';
import { open, otlpBody, post, send, startCollector, statsAt } from './collector.mjs';

const MIB = 1024 * 1024;
const messagesOf = (records) => records.map(({ msg }) => msg);
const refusalsOf = ({ refused }) => Object.fromEntries(Object.entries(refused).filter(([, count]) => count > 0));

test('an address with no host is loopback', async (t) => {
  const { urls } = await startCollector(t, ['--listen', 'tcp://:0', '--listen', 'udp://:0', '--listen', 'http://:0']);
  assert.deepEqual(
    urls.map((url) => url.replace(/:\d+$/, '')),
    ['tcp://127.0.0.1', 'udp://127.0.0.1', 'http://127.0.0.1'],
  );
});

test('a frame of 2 MiB is kept whole, and a longer one is refused without harm to the next', async (t) => {
  const collector = await startCollector(t, ['--listen', 'tcp://:0']);
  const [largest, over] = ['x'.repeat(2 * MIB), 'x'.repeat(2 * MIB + 1)];
  await send(t, collector.ports[0], `${largest}\n${over}\nafter a line\n`);
  await send(t, collector.ports[0], `${over.length + 4} <14>${over}17 <14>after a count`);
  await send(t, collector.ports[0], `{"Level":4,"Message":"${over}"}after an object`);
  const { records, stats } = await collector.stop();
  assert.ok(records[0].msg === largest);
  assert.deepEqual(messagesOf(records.slice(1)), ['after a line', 'after a count', 'after an object']);
  assert.deepEqual(refusalsOf(stats), { oversized: 3 });
  assert.match(collector.stderr(), /refused a frame over --max-frame, from 127.0.0.1/);
});

test('large frames wait their turn, unread, while small ones pass', async (t) => {
  const collector = await startCollector(t, ['--listen', 'tcp://:0', '--listen', 'http://:0']);
  const [senders, size] = [48, MIB / 2];
  const sockets = await Promise.all(Array.from({ length: senders }, () => open(t, collector.ports[0])));
  for (const socket of sockets) socket.write('x'.repeat(size));
  await until(async () => (await statsAt(collector.urls[1])).bytes >= 16 * size + 32 * 65_536);
  await send(t, collector.ports[0], 'small\n');
  assert.deepEqual(messagesOf(await collector.records(1)), ['small']);
  assert.ok((await statsAt(collector.urls[1])).bytes <= 16 * size + 32 * 131_072 + 6);
  await Promise.all(sockets.map((socket) => socket.end('\n').gone));
  const { records } = await collector.stop();
  assert.deepEqual(
    records.slice(1).map(({ msg }) => msg.length),
    Array(senders).fill(size),
  );
});

test('one connection too many is refused, and its place is free again later', async (t) => {
  const collector = await startCollector(t, [
    '--listen',
    'tcp://:0',
    '--max-connections',
    '1',
    '--stats-every',
    '20ms',
  ]);
  const first = await open(t, collector.ports[0]);
  await (await open(t, collector.ports[0])).gone;
  await first.end('first\n').gone;
  await collector.says(/"open":0,"accepted":1/);
  await send(t, collector.ports[0], 'third\n');
  const { records, stats } = await collector.stop();
  assert.deepEqual(messagesOf(records), ['first', 'third']);
  assert.deepEqual(refusalsOf(stats), { tooManyConnections: 1 });
});

test('silent and trickling connections are closed, and a working one is not', async (t) => {
  const collector = await startCollector(t, ['--listen', 'tcp://:0', '--listen', 'http://:0', '--idle-timeout', '2s']);
  const [tcp, http] = collector.ports;
  const [working, silent, trickling, request] = await Promise.all([tcp, tcp, tcp, http].map((port) => open(t, port)));
  request.write('POST /v1/logs HTTP/1.1\r\nx: ');
  const timer = setInterval(() => {
    working.write('working\n');
    for (const socket of [trickling, request]) socket.write('x');
  }, 20);
  t.after(() => clearInterval(timer));
  await Promise.all([silent.gone, trickling.gone, request.gone]);
  clearInterval(timer);
  await working.end('still here\n').gone;
  const { records, stats } = await collector.stop();
  assert.match(
    messagesOf(records)
      .filter((msg) => msg !== 'working')
      .sort()
      .join(),
    /^still here,x+$/,
  );
  assert.deepEqual(refusalsOf(stats), { idle: 3 });
});

// Only Linux answers on all of 127.0.0.0/8.
test('the allow-list holds for TCP, UDP and HTTP', { skip: process.platform !== 'linux' }, async (t) => {
  const listeners = ['tcp', 'udp', 'http'].flatMap((scheme) => ['--listen', `${scheme}://:0`]);
  const collector = await startCollector(t, [...listeners, '--allow', '::1', '--allow', '127.0.0.2/31']);
  for (const localAddress of ['127.0.0.1', '127.0.0.3', '127.0.0.4']) {
    await (await open(t, collector.ports[0], { localAddress })).end('tcp\n').gone;
    const socket = createSocket('udp4').bind(0, localAddress);
    await promisify(socket.send.bind(socket))('udp', collector.ports[1], '127.0.0.1');
    socket.close();
  }
  const request = await open(t, collector.ports[2]);
  await request.end('GET /stats HTTP/1.1\r\nhost: x\r\n\r\n').gone;
  assert.equal(request.bytesRead, 0);
  const { records, stats } = await collector.stop();
  assert.deepEqual(records.map(({ msg, sender }) => `${msg} ${sender}`).sort(), ['tcp 127.0.0.3', 'udp 127.0.0.3']);
  assert.deepEqual(refusalsOf(stats), { notAllowed: 5 });
});

test('the token guards records and counters', async (t) => {
  const collector = await startCollector(t, ['--listen', 'http://:0'], { env: { LASTLINE_TOKEN: 'sesame' } });
  const [url] = collector.urls;
  for (const authorization of ['', 'Bearer sesam', 'Basic sesame']) {
    const { status, headers } = await post(url, otlpBody({}), { authorization });
    assert.deepEqual([status, headers.get('www-authenticate')], [401, 'Bearer']);
  }
  assert.equal((await fetch(`${url}/stats`)).status, 401);
  assert.equal((await post(url, otlpBody({}), { authorization: 'Bearer sesame' })).status, 200);
  const { records, stats } = await collector.stop();
  assert.deepEqual([records.length, refusalsOf(stats)], [1, { unauthorized: 4 }]);
  assert.doesNotMatch(collector.stderr(), /sesam/);
});

test('a reset in mid-frame keeps what came, and harms nobody', async (t) => {
  const collector = await startCollector(t, ['--listen', 'tcp://:0']);
  const socket = await open(t, collector.ports[0]);
  socket.write('whole\n{"msg":"ha');
  await collector.records(1);
  socket.resetAndDestroy();
  await collector.records(2);
  await send(t, collector.ports[0], 'next\n');
  assert.deepEqual(messagesOf((await collector.stop()).records), ['whole', '{"msg":"ha', 'next']);
});
