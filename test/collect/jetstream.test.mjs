import assert from 'node:assert/strict';
import { closeSync, existsSync, openSync, statSync } from 'node:fs';
import { test } from 'node:test';
import { jetstreamManager } from '@nats-io/jetstream';
import { createLogger } from 'lastline';
import { needsNats, startNats } from '../support/servers/nats.mjs';
import { until } from '../support/until.mjs';
import { recordsOf, startCollector } from './collector.mjs';

async function startStream(t, options) {
  const nats = await startNats(t, options);
  await nats.addStream('LOGS', ['logs']);
  const { consumers, streams } = await jetstreamManager(nats.connection);
  const state = () => consumers.info('LOGS', 'lastline');
  return { ...nats, consumers, streams, state, from: ['--from', `${nats.urls[0]}/LOGS`] };
}

const allAcknowledged = (nats, count) => until(async () => (await nats.state()).ack_floor.stream_seq === count);

test('two collectors share a stream, one is killed, and no record is missing', needsNats, async (t) => {
  const count = 20_000;
  const nats = await startStream(t);
  await nats.consumers.add('LOGS', {
    durable_name: 'lastline',
    ack_policy: 'explicit',
    ack_wait: 2e9,
    max_ack_pending: count,
  });
  const [victim, survivor] = await Promise.all([startCollector(t, nats.from), startCollector(t, nats.from)]);
  const log = createLogger({ exitTimeout: '1m', outputs: [{ type: 'nats', url: nats.urls[0] }] });
  t.after(() => log.close());
  let order = 0;
  const publish = (upTo) => {
    while (order < upTo) log.info('paid', { order: order++ });
    return log.flush();
  };
  await publish(count / 2);
  await until(() => statSync(victim.out).size > 0);
  // Frozen first, so that it is sure to die holding records.
  victim.child.kill('SIGSTOP');
  await publish(count);
  victim.child.kill('SIGKILL');
  await allAcknowledged(nats, count);
  assert.ok((await nats.state()).delivered.consumer_seq > count, 'some were delivered again');
  const { code, records } = await survivor.stop();
  const orders = new Set([...records, ...recordsOf(victim.out)].map((record) => record.order));
  assert.deepEqual([code, orders.size, records[0].sender], [0, count, 'nats:logs']);
});

test(
  'after SIGTERM the next collector goes on from there, and across a restart of the server',
  needsNats,
  async (t) => {
    const config = 'authorization { user: me, password: "p@ss" }';
    const nats = await startStream(t, { config, client: { user: 'me', pass: 'p@ss' } });
    const args = ['--from', `${nats.urls[0].replace('//', '//me:p%40ss@')}/LOGS`, '--max-frame', '1KB'];
    const publish = (text) => until(() => nats.connection.request('logs', text).catch(() => undefined));
    for (const text of ['one\ntwo', 'x'.repeat(2000)]) await publish(text);
    const first = await startCollector(t, args);
    await first.says(/refused a frame/);
    assert.deepEqual(
      (await first.stop()).records.map(({ msg }) => msg),
      ['one', 'two'],
    );
    await allAcknowledged(nats, 2);
    await publish('three');
    const second = await startCollector(t, args);
    assert.equal((await second.records(1))[0].msg, 'three');
    await nats.nodes[0].kill();
    await nats.nodes[0].start();
    await publish('four');
    await until(() => recordsOf(second.out).some(({ msg }) => msg === 'four'));
    assert.doesNotMatch(second.stderr(), /p(@|%40)ss/);
    await assert.rejects(
      startCollector(t, ['--from', args[1].replace('%40', 'a')]),
      /with 1: .*LOGS: Authorization Violation/,
    );
  },
);

test('what could not be written is left for another collector', {
  skip: !existsSync('/dev/full'),
  ...needsNats,
}, async (t) => {
  const nats = await startStream(t);
  const fullDisk = openSync('/dev/full', 'w');
  t.after(() => closeSync(fullDisk));
  const broken = await startCollector(t, nats.from, { stdout: fullDisk });
  await nats.connection.request('logs', 'precious');
  await broken.says(/did not take/);
  await broken.stop();
  assert.equal((await (await startCollector(t, nats.from)).records(1))[0].msg, 'precious');
});

test('a missing or deleted stream, or a consumer that would lose records, ends the collector', needsNats, async (t) => {
  const nats = await startStream(t);
  await assert.rejects(startCollector(t, ['--from', `${nats.urls[0]}/NONE`]), /with 1: .*NONE: stream not found/);
  await nats.consumers.add('LOGS', { durable_name: 'loose', ack_policy: 'all' });
  await assert.rejects(startCollector(t, [...nats.from, '--consumer', 'loose']), /must be explicit/);
  const collector = await startCollector(t, nats.from);
  await until(async () => (await nats.state()).num_waiting > 0);
  await nats.streams.delete('LOGS');
  assert.equal((await collector.ended()).code, 1);
  assert.match(collector.stderr(), /cannot consume nats:.*(deleted|not found)/);
});
