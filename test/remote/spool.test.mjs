import assert from 'node:assert/strict';
import { readdirSync, readFileSync, renameSync, statSync, truncateSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { crc32 } from 'node:zlib';
import { until } from '../support/until.mjs';
import {
  freePort,
  httpServer,
  otlpMessages,
  range,
  remoteLogger,
  runChild,
  serverDirectory,
  startChild,
  streamServer,
} from './harness.mjs';

const filesIn = (directory) =>
  readdirSync(directory)
    .sort()
    .map((name) => join(directory, name));
const delivered = (server) => otlpMessages(server.accepted()).map(Number);
const logging = (count, from = 0) => `for (let n = ${from}; n < ${from + count}; n++) log.info(String(n));`;

/** An otlp output with a spool, whose collector is not yet there. */
async function spooling(more) {
  const [port, spool] = [await freePort(), join(serverDirectory(), 'new', 'spool')];
  return { port, spool, output: { type: 'otlp', url: `http://127.0.0.1:${port}`, spool, ...more } };
}

/** A spool file as the documentation describes it. */
function spoolFile(blocks, { version = 1, sent = 0 } = {}) {
  const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
  const encoded = blocks.map((records) => {
    const rest = Buffer.concat([
      words(records.length, ...records.map((each) => each.length)),
      Buffer.from(records.join('')),
    ]);
    return Buffer.concat([words(crc32(rest)), rest]);
  });
  return Buffer.concat([Buffer.from('LLSPOOL\n'), words(version, sent), ...encoded]);
}

test('an outage far longer than the buffer loses nothing, and keeps the order', async (t) => {
  const { port, spool, output } = await spooling({ buffer: '64KB' });
  const { log, stats } = remoteLogger(t, output);
  for (const n of range(20_000)) log.info(String(n));
  await until(() => stats().queued === 20_000);
  assert.deepEqual([statSync(spool).mode & 0o777, statSync(filesIn(spool)[0]).mode & 0o777], [0o700, 0o600]);
  const troubles = { 2: { status: 503 }, 4: { status: 429 }, 5: 'reset', 7: { status: 413 } };
  const server = await httpServer(t, { port, answer: (_, index) => troubles[index] });
  const flushed = log.flush();
  for (const n of range(5000, 20_000)) log.info(String(n));
  await Promise.all([flushed, log.flush()]);
  assert.deepEqual(delivered(server), range(25_000));
  assert.deepEqual([stats(), filesIn(spool)], [{ written: 25_000, queued: 0, dropped: 0, failed: 0 }, []]);
});

test('a request that hangs while the buffer spills is not counted twice', async (t) => {
  const { port, spool, output } = await spooling({ buffer: '64KB', timeout: '1m' });
  let release;
  const held = new Promise((resolve) => (release = resolve));
  const server = await httpServer(t, { port, answer: () => held });
  const { log } = remoteLogger(t, output);
  for (const n of range(10)) log.info(String(n));
  await until(() => server.requests.length === 1);
  for (const n of range(2990, 10)) log.info(String(n));
  assert.notDeepEqual(filesIn(spool), []);
  release();
  await log.flush();
  assert.deepEqual(delivered(server), range(3000));
});

test('what exits, closes and SIGKILL leave is sent by a later process, under its own origin', async (t) => {
  const { port, spool, output } = await spooling();
  const config = { outputs: [output] };
  const exited = await runChild(config, `${logging(9)} process.on('exit', () => log.info('9')); process.exit()`);
  assert.doesNotMatch(exited.stderr, /"message"/);
  await runChild({ ...config, exitTimeout: 0 }, `${logging(10, 10)} log.close()`);
  const killed = startChild(config, `${logging(10, 20)} setInterval(() => {}, 1000)`);
  await until(() => {
    try {
      return filesIn(spool).some((file) => readFileSync(file).includes('"29"'));
    } catch {
      return false; // A file was renamed meanwhile.
    }
  });
  killed.child.kill('SIGKILL');
  await killed.ended;

  const server = await httpServer(t, { port });
  await runChild(config, '');
  assert.deepEqual([delivered(server), filesIn(spool)], [range(30), []]);
  const resources = server.requests.flatMap(({ json }) => json.resourceLogs.map(({ resource }) => resource));
  assert.equal(new Set(resources.map((resource) => JSON.stringify(resource))).size, 3);
});

test('the lines of a later exit listener share a file', async (t) => {
  const { port, spool, output } = await spooling();
  const body = `log.info('0'); process.on('exit', () => { ${logging(499, 1)} })`;
  await runChild({ exitTimeout: 0, outputs: [output] }, body);
  assert.ok(filesIn(spool).length <= 3, String(filesIn(spool).length));
  const server = await httpServer(t, { port });
  await runChild({ outputs: [output] }, '');
  assert.deepEqual([delivered(server), filesIn(spool)], [range(500), []]);
});

test('a restart goes on from the last record that was acknowledged', async (t) => {
  const { port, output } = await spooling();
  await runChild({ exitTimeout: 0, outputs: [output] }, logging(5000));
  let isWell = false;
  const server = await httpServer(t, { port, answer: (_, index) => ({ status: isWell || index === 0 ? 200 : 503 }) });
  await runChild({ outputs: [output] }, '');
  isWell = true;
  await runChild({ outputs: [output] }, '');
  assert.deepEqual(delivered(server), range(5000));
});

test('processes that share a spool send each record once', async (t) => {
  const { port, output } = await spooling({ buffer: '64KB' });
  const everyone = (bodyOf) => Promise.all(range(3).map((index) => runChild({ outputs: [output] }, bodyOf(index))));
  await everyone((index) => logging(2000, index * 2000));
  const server = await httpServer(t, { port });
  await everyone(() => '');
  assert.deepEqual(
    delivered(server).sort((one, other) => one - other),
    range(6000),
  );
});

test('a full spool keeps the oldest records, within its size, and the rest are counted', async (t) => {
  const { port, spool, output } = await spooling({ buffer: '16KB' });
  const { log, stats, told } = remoteLogger(t, { ...output, spool: { path: spool, size: '64KB' } });
  for (const n of range(5000)) log.info(String(n));
  await until(() => /has filled its spool/.test(told()));
  assert.ok(filesIn(spool).reduce((sum, file) => sum + statSync(file).size, 0) <= 64 * 1024);
  const server = await httpServer(t, { port });
  await log.flush();
  const { written, dropped } = stats();
  assert.deepEqual([delivered(server).length, written + dropped], [written, 5000]);
  assert.deepEqual(delivered(server).slice(0, 400), range(400));
});

test("the documented format is read; damage costs only a file's end; what is not ours is left alone", async (t) => {
  const spool = serverDirectory();
  const put = (stamp, rest, bytes) => {
    const path = join(spool, `${String(stamp).padStart(15, '0')}-00000000.${rest}.spool`);
    writeFileSync(path, bytes);
    return path;
  };
  put(1, 'socket.free', spoolFile([['sent\n', 'a\n'], ['b\n']], { sent: 1 }));
  const torn = put(2, 'socket.free', spoolFile([['c\n'], ['torn\n']]));
  truncateSync(torn, statSync(torn).size - 2);
  const flipped = spoolFile([['d\n'], ['flipped\n']]);
  flipped[flipped.length - 3] ^= 1;
  put(3, 'socket.free', flipped);
  const stale = put(4, 'socket.00000000-1-00000000', spoolFile([['e\n']]));
  utimesSync(stale, 1, 1);
  const foreign = [
    put(5, 'socket.free', spoolFile([['newer\n']], { version: 2 })),
    put(6, 'otlp.free', spoolFile([['other\n']])),
    put(7, 'socket.00000000-1-00000000', spoolFile([['held elsewhere\n']])),
  ];
  const server = await streamServer(t);
  const { log, told } = remoteLogger(t, { type: 'socket', url: server.url, spool });
  await log.close();
  await until(() => server.connections[0]?.socket.readableEnded);
  assert.deepEqual([server.lines(), filesIn(spool)], [['a', 'b', 'c', 'd', 'e'], foreign]);
  assert.match(told(), /damaged bytes.*\n.*damaged bytes.*\n.*version 2, and this release reads 1$/);
});

test('a spool that stops working is reported, and the records wait in memory', async (t) => {
  const { port, spool, output } = await spooling();
  const { log, told } = remoteLogger(t, output);
  renameSync(spool, `${spool}.gone`);
  writeFileSync(spool, 'not a directory');
  log.info('0');
  await until(() => /cannot write to its spool/.test(told()));
  const server = await httpServer(t, { port });
  await log.flush();
  assert.deepEqual(delivered(server), [0]);
});
