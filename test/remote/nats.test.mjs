import assert from 'node:assert/strict';
import { test } from 'node:test';
import { certificates } from '../support/servers/certificates.mjs';
import { needsNats, startNats } from '../support/servers/nats.mjs';
import { until } from '../support/until.mjs';
import { firstProblem, range, remoteLogger, runChild, serverDirectory } from './harness.mjs';

test("100,000 records are each stored once, though the stream's leader is killed", needsNats, async (t) => {
  const count = 100_000;
  const nats = await startNats(t, { size: 3 });
  await nats.addStream('LOGS', ['logs'], { duplicate_window: 600e9 });
  const leader = await nats.leaderOf('LOGS');
  const { log, stats } = remoteLogger(t, { type: 'nats', url: nats.urls, spool: serverDirectory() });
  for (const n of range(count)) log.info('paid', { n });
  await until(() => stats().written > count / 5);
  await leader.kill();
  assert.ok(stats().queued > 0);
  await log.flush();
  assert.deepEqual(stats(), { written: count, queued: 0, dropped: 0, failed: 0 });
  const stored = (await nats.messages('LOGS')).map(({ text }) => JSON.parse(text).n);
  assert.deepEqual([stored.length, new Set(stored).size], [count, count]);
});

test('one server', needsNats, async (t) => {
  const { caFile, certFile, keyFile } = certificates();
  const nats = await startNats(t, {
    config: `max_payload: 8KB
      authorization { user: ada, password: "p@ss" }
      tls { cert_file: "${certFile}", key_file: "${keyFile}", timeout: 30 }`,
    client: { user: 'ada', pass: 'p@ss', tls: { caFile } },
  });
  const output = { type: 'nats', url: `tls://ada:p%40ss@localhost:${nats.nodes[0].port}`, tls: { ca: caFile } };

  await t.test("a logger's name is one token of the subject, even when the format throws", async (t) => {
    await nats.addStream('NAMES', ['names.>']);
    const format = ({ message }) => (message === 'a b' ? assert.fail('bad format') : message);
    const { log } = remoteLogger(t, { ...output, subject: 'names.{level}.{name}', format });
    log.named('shop.db').warn('plain');
    log.named('> x\r\nPUB other 0').info('a b');
    await log.flush();
    const [plain, odd] = await nats.messages('NAMES');
    assert.deepEqual(
      [plain.subject, plain.text, odd.subject],
      ['names.warn.shop_db', 'plain', 'names.info.__x__PUB_other_0'],
    );
    assert.equal(JSON.parse(odd.text).formatError, 'bad format');
  });

  await t.test('records wait for a stream that is not there yet, and one too large is refused alone', async (t) => {
    const { log, stats, told } = remoteLogger(t, { ...output, subject: 'late' });
    for (const size of [1, 10_000, 3000, 2]) log.info('x'.repeat(size));
    await until(() => /no stream answers for the subject late/.test(told()));
    await nats.addStream('LATE', ['late'], { max_msg_size: 2000 });
    await log.flush();
    assert.deepEqual((await nats.messages('LATE')).map(({ text }) => JSON.parse(text).msg).sort(), ['x', 'xx']);
    assert.deepEqual(stats(), { written: 2, queued: 0, dropped: 0, failed: 2 });
  });

  await t.test('a subject with no stream is named, and what was stored meanwhile is not sent again', async (t) => {
    await nats.addStream('INFO', ['part.info']);
    const seen = nats.connection.subscribe('part.info');
    await nats.connection.flush();
    const { log, told } = remoteLogger(t, { ...output, subject: 'part.{level}', flushEvery: '1h' });
    for (const level of ['info', 'warn', 'info']) log[level]('paid');
    const flushed = log.flush();
    await until(() => /no stream answers for the subject part.warn/.test(told()));
    await nats.addStream('WARN', ['part.warn']);
    await flushed;
    assert.deepEqual([(await nats.messages('INFO')).length, (await nats.messages('WARN')).length], [2, 1]);
    assert.equal(seen.getReceived(), 2);
  });

  await t.test('the last line is stored at a natural end and at process.exit', async () => {
    await nats.addStream('ENDS', ['ends']);
    const config = { outputs: [{ ...output, subject: 'ends', format: { pattern: '{message}' } }] };
    await Promise.all([runChild(config, 'log.info("ended")'), runChild(config, 'log.info("exited"); process.exit()')]);
    assert.deepEqual((await nats.messages('ENDS')).map(({ text }) => text).sort(), ['ended', 'exited']);
  });

  await t.test('a wrong password and an unknown authority are told, without the password', async () => {
    const told = (change) => firstProblem({ ...output, timeout: '1m', ...change });
    const [wrong, unknown] = await Promise.all([
      told({ url: output.url.replace('p%40ss', 'hunter2') }),
      told({ tls: undefined }),
    ]);
    assert.match(wrong, /Authorization Violation/i);
    assert.doesNotMatch(wrong, /hunter2/);
    assert.match(unknown, /unable to verify/);
  });
});
