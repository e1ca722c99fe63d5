import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { until } from '../support/until.mjs';
import { freePort, httpServer, range, remoteLogger, runChild, serverDirectory, streamServer } from './harness.mjs';

const numbers = (server) => server.records().map(({ n }) => n);

test('a receiver that is down at the start, and then restarted, gets every line', async (t) => {
  const port = await freePort();
  const { log, problems, stats } = remoteLogger(t, { type: 'socket', url: `tcp://127.0.0.1:${port}` });
  for (const round of range(2)) {
    for (const n of range(100)) log.info('paid', { n });
    await until(() => problems.length > round);
    assert.deepEqual([problems[round].code, problems[round].output, stats().queued], ['ECONNREFUSED', 'out', 100]);
    const server = await streamServer(t, { port });
    await until(() => server.lines().length >= 100);
    assert.deepEqual(numbers(server), range(100));
    // The sender has seen the end once it has closed its own side.
    const { socket } = server.connections[0];
    server.server.close();
    await until(() => socket.end().destroyed);
  }
  assert.equal(problems.length, 2);
});

test('a reset in mid-frame is followed by the whole frame on a new connection', async (t) => {
  const onConnection = (socket, index) => index === 0 && socket.once('data', () => socket.resetAndDestroy());
  const server = await streamServer(t, { onConnection });
  // Larger than the system's buffers, so that it is still being written.
  const size = 24 * 1024 * 1024;
  const { log } = remoteLogger(t, { type: 'socket', url: server.url, buffer: '32MB' }, { limits: { size: '32MB' } });
  log.info('x'.repeat(size), { n: 0 });
  log.info('next', { n: 1 });
  await log.close();
  await until(() => server.connections[1]?.socket.readableEnded);
  assert.deepEqual(
    server.records().map(({ n, msg }) => [n, msg.length]),
    [
      [0, size],
      [1, 4],
    ],
  );
});

test('a connection that is reset while idle is made again', async (t) => {
  const server = await streamServer(t);
  const { log } = remoteLogger(t, { type: 'socket', url: server.url });
  log.info('before');
  await until(() => server.lines().length === 1);
  server.connections[0].socket.resetAndDestroy();
  // TCP may swallow what is written just as the reset comes.
  await until(() => log.info('after') ?? server.lines().length > 1);
  await log.close();
  assert.equal(server.connections.length, 2);
});

test('a Unix datagram socket that is missing is reported, and waited for', async () => {
  const outputs = [{ type: 'socket', url: `unixgram://${join(serverDirectory(), 'none.sock')}` }];
  const body = `log.configure((old) => ({ ...old, onError(problem) { console.log(problem.code); process.exit(); } }));
    log.info('kept'); setInterval(() => {}, 1000);`;
  const { stdout, stderr } = await runChild({ exitTimeout: 0, outputs }, body);
  assert.match(stdout, /^ENOENT/);
  assert.match(stderr, /"msg":"kept"/);
});

const STALLED = {
  'a socket that is down': async () => ({ type: 'socket', url: `tcp://127.0.0.1:${await freePort()}` }),
  'a socket that never reads': async (t) => ({
    type: 'socket',
    url: (await streamServer(t, { onConnection: (socket) => socket.pause() })).url,
  }),
  'a collector that never answers': async (t) => ({
    type: 'otlp',
    url: (await httpServer(t, { answer: () => 'hang' })).url,
  }),
  'a collector that answers 400, 413, 429 and 503': async (t) => ({
    type: 'otlp',
    url: (await httpServer(t, { answer: (_, index) => ({ status: [400, 413, 429, 503][index % 4] }) })).url,
  }),
};

for (const [name, outputOf] of Object.entries(STALLED)) {
  test(`${name} neither blocks the application nor makes it grow`, async (t) => {
    const outputs = [{ id: 'out', ...(await outputOf(t)), buffer: '256KB' }];
    // With an hour to wait, a caller that waited at all would hang the test. 600 MB are logged.
    const body = `
      const text = 'x'.repeat(2000);
      const flood = () => { for (let n = 0; n < 30000; n++) log.error(text, { n }); };
      (async () => {
        const sizes = [];
        for (let round = 0; round < 10; round++) {
          flood();
          await new Promise((resolve) => setTimeout(resolve, 20));
          sizes.push(process.memoryUsage.rss());
        }
        require('fs').writeSync(1, JSON.stringify({ growth: sizes[9] - sizes[0], ...log.stats().out }));
        process.kill(process.pid, 'SIGKILL');
      })();`;
    const { stdout, stderr } = await runChild({ exitTimeout: '1h', outputs }, body);
    const { growth, written, queued, dropped, failed } = JSON.parse(stdout);
    assert.ok(growth < 100e6, `it grew by ${growth} bytes`);
    assert.ok(queued <= 128 && dropped > 250_000, stdout);
    assert.equal(written + queued + dropped + failed, 300_000);
    assert.match(stderr, /is dropping records: its buffer is full/);
  });
}

test('each new kind of trouble is told once', async (t) => {
  const warning = { body: { partialSuccess: { errorMessage: 'slow down' } } };
  const answers = [503, 503, 429, warning, warning, 400, 400];
  const answer = (_, index) =>
    typeof answers[index] === 'number' ? { status: answers[index], body: { index } } : answers[index];
  const { log, problems } = remoteLogger(t, { type: 'otlp', url: (await httpServer(t, { answer })).url });
  for (const n of range(4)) {
    log.info('paid', { n });
    await log.flush();
  }
  assert.deepEqual(
    problems.map(({ message }) => /HTTP \d+|slow down/.exec(message)[0]),
    ['HTTP 503', 'HTTP 429', 'slow down', 'HTTP 400'],
  );
});

test('a flush that cannot finish settles, says what is left, and leaves the output usable', async (t) => {
  const port = await freePort();
  const { log, told } = remoteLogger(t, { type: 'socket', url: `tcp://127.0.0.1:${port}` }, { exitTimeout: 50 });
  log.info('paid', { n: 0 });
  await log.flush();
  assert.match(told(), /could not flush: 1 record/);
  const server = await streamServer(t, { port });
  await until(() => server.lines().length === 1);
  await until(() => log.stats().out.written === 1);
});

test('overflow: block waits once for a dead receiver, and then drops', async () => {
  const outputs = [
    { id: 'out', type: 'socket', url: `tcp://127.0.0.1:${await freePort()}`, buffer: 1024, overflow: 'block' },
  ];
  const body = 'for (let n = 0; n < 100000; n++) log.info("paid"); console.log(log.stats().out.dropped)';
  assert.ok(Number((await runChild({ exitTimeout: 100, outputs }, body)).stdout) > 99_900);
});
