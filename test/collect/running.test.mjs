import assert from 'node:assert/strict';
import { once } from 'node:events';
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { scratch } from '../support/scratch.mjs';
import { open, recordsOf, send, startCollector, writeUntilHeld } from './collector.mjs';

const numbered = (count, prefix = '') =>
  Array.from({ length: count }, (_, index) => `{"msg":"${prefix}${index}"}\n`).join('');

test('SIGTERM drains a hundred connections, each in its order', async (t) => {
  const collector = await startCollector(t, ['--listen', 'tcp://:0']);
  // Frozen, so that the signal finds them all still waiting to be accepted.
  collector.child.kill('SIGSTOP');
  // These senders never close, as one that only writes does not.
  const sockets = await Promise.all(
    Array.from({ length: 100 }, () => open(t, collector.ports[0], { allowHalfOpen: true })),
  );
  for (const [index, socket] of sockets.entries()) socket.write(`${numbered(500, `${index}:`)}${index}:500`);
  const stopped = collector.stop();
  collector.child.kill('SIGCONT');
  const { code, records, stats } = await stopped;
  const next = sockets.map(() => 0);
  for (const { msg } of records) {
    const [socket, number] = msg.split(':').map(Number);
    assert.equal(number, next[socket]++);
  }
  assert.deepEqual([code, records.length, stats.connections], [0, 50_100, { open: 0, accepted: 100 }]);
  assert.deepEqual(stats.outputs.file, { written: 50_100, queued: 0, dropped: 0, failed: 0 });
});

test('SIGHUP reopens a file that was moved away, and keeps connections', async (t) => {
  const collector = await startCollector(t, ['--listen', 'tcp://:0']);
  const socket = await open(t, collector.ports[0]);
  socket.write('before\n');
  await collector.records(1);
  renameSync(collector.out, `${collector.out}.1`);
  collector.child.kill('SIGHUP');
  await collector.says(/reloaded/);
  await socket.end('after\n').gone;
  const { records } = await collector.stop();
  assert.deepEqual(
    [recordsOf(`${collector.out}.1`), records].map((all) => all.map(({ msg }) => msg)),
    [['before'], ['after']],
  );
});

test('with no output named, records go to the console, until its reader leaves', async (t) => {
  const collector = await startCollector(t, ['--listen', 'tcp://:0'], { stdout: 'pipe' });
  const socket = await open(t, collector.ports[0]);
  socket.write('{"level":"debug","msg":"seen"}\n');
  const [line] = await once(collector.child.stdout, 'data');
  assert.equal(JSON.parse(line).msg, 'seen');
  await once(collector.child.stdout.destroy(), 'close');
  socket.end('unseen\n');
  assert.equal((await collector.ended()).code, 0);
  assert.match(collector.stderr(), /^lastline: listening on \S+\n$/);
});

test('a console that is not read holds the sender back, and loses nothing', async (t) => {
  const collector = await startCollector(t, ['--listen', 'tcp://:0'], { stdout: 'pipe' });
  const socket = await open(t, collector.ports[0]);
  const count = await writeUntilHeld(socket, `${'x'.repeat(1000)}\n`);
  let lines = 0;
  collector.child.stdout.on('data', (chunk) => {
    lines += chunk.toString('latin1').split('\n').length - 1;
  });
  await socket.end().gone;
  assert.deepEqual([(await collector.stop()).code, lines], [0, count]);
});

test('a Unix socket is taken over from a killed collector, but not from a live one or a file', async (t) => {
  const directory = scratch(t);
  const path = join(directory, 'in.sock');
  const args = ['--listen', `unix://${path}`];
  const first = await startCollector(t, args);
  await assert.rejects(startCollector(t, args), /cannot listen on unix:.*EADDRINUSE/);
  first.child.kill('SIGKILL');
  await first.ended();
  const second = await startCollector(t, args);
  await send(t, path, 'hello\n');
  const [{ msg, sender }] = (await second.stop()).records;
  assert.deepEqual([msg, sender, existsSync(path)], ['hello', 'unix', false]);
  writeFileSync(path, 'precious');
  await assert.rejects(startCollector(t, args), /EADDRINUSE/);
  assert.equal(readFileSync(path, 'utf8'), 'precious');
});

test('a port that is taken is named, and no other address is announced', async (t) => {
  const { urls } = await startCollector(t, ['--listen', 'tcp://:0', '--listen', 'udp://:0']);
  for (const url of urls) {
    const complaint = new RegExp(`ended with 1: lastline: cannot listen on ${url}: .*EADDRINUSE.*\n$`);
    await assert.rejects(startCollector(t, ['--listen', 'http://:0', '--listen', url]), complaint);
  }
});
