import assert from 'node:assert/strict';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { test } from 'node:test';
import { certificates, needsOpenssl } from '../support/servers/certificates.mjs';
import { until } from '../support/until.mjs';
import {
  firstProblem,
  PATIENT,
  range,
  remoteLogger,
  runChild,
  serverDirectory,
  streamServer,
  udpServer,
} from './harness.mjs';

const numbers = (server) => server.records().map(({ n }) => n);

test('TCP carries every line in order, with its origin, round a small buffer many times', async (t) => {
  const server = await streamServer(t);
  const { log, stats, problems } = remoteLogger(t, { type: 'socket', url: server.url, buffer: '64KB' });
  for (const n of range(5000)) {
    log.info('é'.repeat(n % 50), { n });
    if (n % 150 === 0) await log.flush();
  }
  await log.close();
  await until(() => server.connections[0]?.socket.readableEnded);
  assert.deepEqual(numbers(server), range(5000));
  const { host, pid, threadId } = server.records()[0];
  assert.deepEqual([host, pid, threadId], [hostname(), process.pid, 0]);
  assert.deepEqual([stats(), problems], [{ written: 5000, queued: 0, dropped: 0, failed: 0 }, []]);
});

test('overflow: block waits for a live receiver and drops nothing', async (t) => {
  const server = await streamServer(t);
  const outputs = [{ type: 'socket', url: server.url, buffer: '16KB', overflow: 'block' }];
  const { stderr } = await runChild({ outputs }, 'for (let n = 0; n < 5000; n++) log.info("paid", { n })');
  await until(() => server.connections[0]?.socket.readableEnded);
  assert.deepEqual([numbers(server), stderr], [range(5000), '']);
});

test('a Unix socket takes any format, and outputs to one address share a connection', async (t) => {
  const server = await streamServer(t, { path: join(serverDirectory(), 'a b.sock') });
  const outputs = ['1', '2'].map((mark) => ({
    type: 'socket',
    url: server.url,
    format: { pattern: `${mark} {message}` },
  }));
  const { log } = remoteLogger(t, {}, { outputs });
  log.info('a');
  log.info('b');
  await until(() => server.lines().length === 4);
  assert.deepEqual(server.texts(), ['1 a\n2 a\n1 b\n2 b\n']);
});

test('UDP has a datagram for each record, and one too large is counted', async (t) => {
  const server = await udpServer(t);
  const { log, stats, told } = remoteLogger(t, { type: 'socket', url: server.url, format: { pattern: '{message}' } });
  for (const message of ['a', 'x'.repeat(70_000), 'b']) log.info(message);
  await log.flush();
  await until(() => server.datagrams.length === 2);
  assert.deepEqual([server.datagrams.map(String), stats().failed], [['a\n', 'b\n'], 1]);
  assert.match(told(), /too large for a datagram/);
});

test('TLS verifies the server unless told not to, and can show a certificate', needsOpenssl, async (t) => {
  const { ca, cert, key, certFile, keyFile } = certificates();
  const open = await streamServer(t, { secure: { cert, key } });
  const strict = await streamServer(t, { secure: { cert, key, ca, requestCert: true } });
  const [unknown, misnamed] = await Promise.all([
    firstProblem({ type: 'socket', url: open.url }),
    firstProblem({ type: 'socket', url: open.url, tls: { ca, servername: 'other.test' } }),
  ]);
  assert.match(unknown, /unable to verify/);
  assert.match(misnamed, /does not match/);
  remoteLogger(t, { type: 'socket', url: open.url, tls: { rejectUnauthorized: false } }).log.info('a', { n: 1 });
  const tls = { ca: Buffer.from(ca), cert: certFile, key: keyFile };
  remoteLogger(t, { type: 'socket', url: strict.url, tls }).log.info('a', { n: 2 });
  await until(() => open.lines().length > 0 && strict.lines().length > 0);
  assert.deepEqual([numbers(open), numbers(strict)], [[1], [2]]);
});

test("seelog's connection for each record, with no newline added", async (t) => {
  const server = await streamServer(t);
  const format = { syntax: 'seelog', pattern: '%Msg' };
  const { log } = remoteLogger(t, { type: 'socket', url: server.url, format, compat: { connectionPerRecord: true } });
  for (const message of ['a', 'b', 'c']) log.info(message);
  await until(() => server.connections.filter(({ socket }) => socket.readableEnded).length === 3);
  assert.deepEqual(server.texts(), ['a', 'b', 'c']);
});

test("log4go's JSON, with and without the category", async (t) => {
  const body = `log.emit({ level: 'trace', name: 'shop', time: 1709802303120, message: '<a>\\n\\x01é',
    source: { file: process.cwd() + '/src/orders.js', line: 42, function: 'charge' } })`;
  const common =
    '{"Level":3,"Created":"2024-03-07T14:35:03.12+05:30","Source":"src.charge:42","Message":"\\u003ca\\u003e\\n\\u0001é"';
  const server = await streamServer(t);
  const outputs = ['log4go', 'log4go-jeanphorn'].map((wire) => ({ type: 'socket', url: server.url, compat: { wire } }));
  await runChild({ level: 'trace', outputs }, body, { env: { TZ: 'Asia/Kolkata' } });
  await until(() => server.connections.filter(({ socket }) => socket.readableEnded).length === 2);
  assert.deepEqual(server.texts().sort(), [`${common},"Category":"shop"}`, `${common}}`]);
});

test('a new config keeps an unchanged connection, and drains one that it replaces', async (t) => {
  const [one, two] = [await streamServer(t), await streamServer(t)];
  const { log } = remoteLogger(t, { type: 'socket', url: one.url });
  log.info('a', { n: 0 });
  log.configure((old) => ({ ...old, level: 'debug' }));
  log.debug('a', { n: 1 });
  log.configure({ exitTimeout: PATIENT, outputs: [{ type: 'socket', url: two.url }] });
  log.info('a', { n: 2 });
  await until(() => one.connections[0]?.socket.readableEnded && two.lines().length > 0);
  assert.deepEqual([one.connections.length, numbers(one), numbers(two)], [1, [0, 1], [2]]);
});
