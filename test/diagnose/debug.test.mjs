import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';
import { withContext } from 'lastline';
import { deadline, serveDebug } from 'lastline/diagnose';
import { until } from '../support/until.mjs';
import { CLEAN_END, recording, run, scratch, start, startFile } from './helpers.mjs';

async function ask({ url, token }, line, headers) {
  const [method, path] = line.split(' ');
  const sent = request(url + path, { method, agent: false, headers: { authorization: `Bearer ${token}`, ...headers } });
  const [response] = await once(sent.end(), 'response');
  return { status: response.statusCode, headers: response.headers, body: JSON.parse(await text(response)) };
}

async function serve(t, options, config) {
  const { logger, records } = recording(t, config);
  const server = await serveDebug({ logger, ...options });
  t.after(server.close);
  return { server, logger, records };
}

/** What Chrome DevTools needs to build its views. */
function assertCpuProfile({ nodes, samples, timeDeltas, startTime, endTime }) {
  const ids = new Set(nodes.map(({ id }) => id));
  assert.equal(nodes[0].callFrame.functionName, '(root)');
  assert.ok(endTime > startTime && samples.length === timeDeltas.length && samples.every((id) => ids.has(id)));
}

function assertHeapSnapshot({ snapshot, nodes, edges, strings }) {
  assert.equal(nodes.length, snapshot.node_count * snapshot.meta.node_fields.length);
  assert.equal(edges.length, snapshot.edge_count * snapshot.meta.edge_fields.length);
  assert.ok(strings.includes('LeakyBucket'));
}
const LEAK = 'globalThis.kept = new (class LeakyBucket {})();';

test('it listens on loopback, logs where but not the token, and serves the dump and the counts', async (t) => {
  const { server, logger, records } = await serve(t, {}, { redact: ['password'] });
  assert.match(server.url, /^http:\/\/127\.0\.0\.1:\d+$/);
  assert.equal(records[0].url, server.url);
  assert.ok(server.token.length >= 32 && !JSON.stringify(records).includes(server.token));
  t.after(withContext({ password: 'hunter2' }, () => deadline('import', '1h')));
  const { body: dump } = await ask(server, 'GET /dump');
  assert.deepEqual(dump.groups[0].tasks[0].fields, { password: '[Redacted]' });
  assert.deepEqual((await ask(server, 'GET /stats')).body, logger.stats());
});

test('it refuses a wrong token or Host', async (t) => {
  const { server, logger } = await serve(t, { token: 'right', allowedHosts: ['Shop.internal'] });
  const status = async (headers) => (await ask(server, 'POST /level?level=trace', headers)).status;
  for (const authorization of ['', 'Bearer', 'Bearer wrong', 'Bearer righ', 'Bearer right2', 'Basic right', 'right']) {
    assert.equal(await status({ authorization }), 401, authorization);
  }
  for (const host of [
    'example.com',
    'localhost.example.com',
    'example.com@localhost',
    '127.0.0.1.example',
    '192.0.2.1',
  ]) {
    assert.equal(await status({ host }), 403, host);
  }
  assert.equal(logger.level, 'info');
  for (const host of ['localhost:9', '[::1]:80', 'shop.internal']) assert.equal(await status({ host }), 200, host);
});

test('bad requests and bad options are named', async (t) => {
  const { server } = await serve(t);
  for (const [line, status, error] of [
    ['GET /level', 404, /no GET \/level/],
    ['POST /level', 400, /level is missing/],
    ['POST /level?level=degub', 400, /debug/],
    ['POST /level?level=debug&for=ever', 400, /for is "ever"/],
    ['GET /cpu-profile?seconds=1', 400, /seconds is not a known key/],
  ]) {
    const answer = await ask(server, line);
    assert.equal(answer.status, status, line);
    assert.match(answer.body.error, error);
  }
  await assert.rejects(serveDebug({ port: Number(new URL(server.url).port) }), { code: 'EADDRINUSE' });
  await assert.rejects(serveDebug({ token: '' }), /token/);
  await assert.rejects(serveDebug({ host: '127.0.0.2', token: 'short' }), /at least 16 characters/);
});

test('it listens elsewhere when told to', { skip: process.platform !== 'linux' }, async (t) => {
  const { server } = await serve(t, { host: '127.0.0.2' });
  assert.match(server.url, /^http:\/\/127\.0\.0\.2:/);
  assert.equal((await ask(server, 'GET /stats')).status, 200);
});

test('a level is changed for a while, and then is what it was', async (t) => {
  const { server, logger, records } = await serve(t, {}, { level: ['info', 'warn'] });
  const db = logger.named('shop.db');
  await ask(server, 'POST /level?level=trace&name=shop');
  assert.deepEqual([db.level, logger.level], ['trace', 'info']);
  await ask(server, 'DELETE /level?name=shop');
  assert.equal(db.level, 'info');

  await ask(server, 'POST /level?level=debug&for=1h');
  assert.equal(db.level, 'debug');
  await ask(server, 'POST /level?level=fine&for=20ms');
  await until(() => logger.level === 'info');
  assert.equal(logger.enabled('error'), false);
  assert.equal(records.at(-1).msg, 'The level is back to what it was');

  await ask(server, 'POST /level?level=debug');
  await ask(server, 'POST /level?level=debug&name=shop');
  logger.level = 'error';
  await server.close();
  assert.deepEqual([logger.level, db.level], ['error', 'error']);
});

test('the profiles can be fetched, and leave no file', async (t) => {
  const program = start(
    t,
    `${LEAK} log.info('up', await serveDebug().then(({ url, token }) => ({ url, token }))); process.stdin.resume();`,
    {
      env: { TMPDIR: '.' },
    },
  );
  const server = await program.logged(/^up$/);
  const cpu = await ask(server, 'GET /cpu-profile?for=50ms');
  assertCpuProfile(cpu.body);
  assert.match(cpu.headers['content-disposition'], /\.cpuprofile"$/);
  assertHeapSnapshot((await ask(server, 'GET /heap-snapshot')).body);
  program.child.stdin.end();
  assert.deepEqual([await program.ended, program.stderr], [CLEAN_END, '']);
  assert.deepEqual(readdirSync(program.directory).sort(), ['main.mjs', 'node_modules']);
});

function assertProfilesIn(directory) {
  const [heap, cpu] = ['.heapsnapshot', '.cpuprofile'].map((ending) =>
    join(
      directory,
      readdirSync(directory).find((name) => name.endsWith(ending)),
    ),
  );
  assertHeapSnapshot(JSON.parse(readFileSync(heap, 'utf8')));
  assertCpuProfile(JSON.parse(readFileSync(cpu, 'utf8')));
  if (process.platform !== 'win32') assert.equal(statSync(heap).mode & 0o777, 0o600);
}

test('a signal writes both profiles, and the snapshot is no stall', {
  skip: process.platform === 'win32',
}, async (t) => {
  const program = start(
    t,
    `${LEAK} profileOnSignal({ directory: 'profiles', duration: 50 });
    // As slow as it is with a large heap.
    const v8 = process.getBuiltinModule('node:v8');
    const { writeHeapSnapshot } = v8;
    v8.writeHeapSnapshot = (path) => {
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1500);
      return writeHeapSnapshot(path);
    };
    watchStalls({ threshold: 1000, killAfter: 1000 });
    process.stdin.resume(); log.info('up');`,
  );
  await program.logged(/^up$/);
  program.child.kill('SIGUSR2');
  await program.logged(/^Wrote a CPU profile/);
  assertProfilesIn(join(program.directory, 'profiles'));
  assert.ok(program.records().every(({ level }) => level === 'info'));
});

test('the environment profiles a program that knows nothing of it', async (t) => {
  const cwd = scratch(t);
  writeFileSync(join(cwd, 'app.cjs'), LEAK);
  const env = { LASTLINE_PROFILE: 'cpu, heap', LASTLINE_PROFILE_DIR: 'out', NODE_OPTIONS: '-r lastline/diagnose' };
  const program = startFile(t, 'app.cjs', { cwd, env });
  assert.deepEqual([await program.ended, program.stderr], [CLEAN_END, '']);
  assertProfilesIn(join(cwd, 'out'));
});

test('a bad value in the environment, or a directory that cannot be made, warns and stops nothing', async (t) => {
  const env = { LASTLINE_PROFILE: 'haep,cpu=soon,signal=SIGKILL,cpu', LASTLINE_PROFILE_DIR: 'main.mjs/below' };
  const { ending, stderr } = await run(t, '', { env });
  assert.deepEqual(ending, CLEAN_END);
  assert.match(stderr, /"haep".*heap.*\n.*"cpu=soon".*\n.*"signal=SIGKILL".*\n.*Cannot write a CPU profile: ENOTDIR/);
});
