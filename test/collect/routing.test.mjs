import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { scratch } from '../support/scratch.mjs';
import { freePort } from '../support/servers/programs.mjs';
import { until } from '../support/until.mjs';
import {
  linesOf,
  open,
  otlpBody,
  otlpText,
  post,
  recordsOf,
  send,
  startCollector,
  statsAt,
  writeUntilHeld,
} from './collector.mjs';

async function startWithConfig(t, config, name = 'config.json') {
  const file = join(scratch(t), name);
  const write = (content) => writeFileSync(file, typeof content === 'string' ? content : JSON.stringify(content));
  write(config);
  return { write, ...(await startCollector(t, ['--listen', 'tcp://:0', '--listen', 'http://:0', '--config', file])) };
}

const jsonLines = (...records) => records.map((record) => `${JSON.stringify(record)}\n`).join('');

test("a config routes by the record's own level, name and source, and redacts", async (t) => {
  const collector = await startWithConfig(
    t,
    `redact: [password]
outputs:
  - { type: file, path: out.log }
  - { type: file, path: errors.log, level: error }
  - { type: file, path: db.log, names: [shop.db] }
  - { type: file, path: billing.log, level: silent, callers: [{ file: '*/billing/*', level: trace }] }`,
    'config.yaml',
  );
  const lines = jsonLines(
    { level: 'debug', logger: 'shop.db.pool', msg: 'db', user: { password: 'secret' } },
    { level: 'error', logger: '../../outside', msg: 'error' },
    { level: 'trace', source: { file: 'src/billing/a.js', line: 1 }, msg: 'billing' },
  );
  await send(t, collector.ports[0], lines);
  const { records } = await collector.stop();
  const files = readdirSync(collector.directory).filter((name) => name.endsWith('.log'));
  const contents = files.map((name) => [name, recordsOf(join(collector.directory, name)).map(({ msg }) => msg)]);
  assert.deepEqual(Object.fromEntries(contents), {
    'out.log': ['db', 'error', 'billing'],
    'errors.log': ['error'],
    'db.log': ['db'],
    'billing.log': ['billing'],
  });
  assert.doesNotMatch(JSON.stringify(records), /secret/);
});

test("a Go dialect's pattern does not let a sender forge a line", async (t) => {
  const seelog = `<seelog minlevel="warn"><outputs formatid="f"><file path="text.log"/></outputs>
    <formats><format id="f" format="%LEV %Msg%n"/></formats></seelog>`;
  const collector = await startWithConfig(t, seelog, 'seelog.xml');
  await send(t, collector.ports[0], jsonLines({ level: 'info', msg: 'low' }, { level: 'warn', msg: 'a\nERR forged' }));
  await collector.stop();
  assert.deepEqual(linesOf(join(collector.directory, 'text.log')), ['WRN a\\nERR forged sender=127.0.0.1']);
});

test('a sender cannot choose a path through its name', async (t) => {
  const collector = await startWithConfig(t, { outputs: [{ type: 'file', path: 'logs/by-name/{name}.log' }] });
  await send(
    t,
    collector.ports[0],
    jsonLines(...['shop', '../up', '..', 'a/b'].map((logger) => ({ logger, msg: 'hi' }))),
  );
  await collector.stop();
  const files = readdirSync(collector.directory, { recursive: true }).filter((name) => name.endsWith('.log'));
  assert.deepEqual(files.map(dirname), Array(4).fill(join('logs', 'by-name')));
});

test('a sender cannot choose a path, or force a rotation, through its time', async (t) => {
  const outputs = [
    { type: 'file', path: '{date:YYYY}.log' },
    { type: 'file', path: 'out.log', rotate: { every: 'month', keep: 0 } },
  ];
  const collector = await startWithConfig(t, { outputs });
  await send(
    t,
    collector.ports[0],
    jsonLines(...[1999, 2999, 3999].map((year) => ({ time: `${year}-06-01T00:00:00Z` }))),
  );
  const { records } = await collector.stop();
  const files = readdirSync(collector.directory).filter((name) => name.endsWith('.log'));
  assert.deepEqual([records.length, files.sort()], [3, [`${new Date().getFullYear()}.log`, 'out.log']]);
});

test('SIGHUP reloads the config and loses nothing, and a bad one changes nothing', async (t) => {
  const collector = await startWithConfig(t, { outputs: [{ type: 'file', path: 'first.log' }] });
  const socket = await open(t, collector.ports[0]);
  let sent = 0;
  const timer = setInterval(() => socket.write(jsonLines({ order: sent++ })), 1);
  t.after(() => clearInterval(timer));
  collector.write({ outputs: [{ type: 'flie' }] });
  collector.child.kill('SIGHUP');
  await collector.says(/cannot reload.*flie/s);
  const first = join(collector.directory, 'first.log');
  const before = sent;
  await until(() => linesOf(first).length > before);
  collector.write({ outputs: [{ type: 'file', path: 'out.log' }] });
  collector.child.kill('SIGHUP');
  await collector.records(1);
  clearInterval(timer);
  await socket.end().gone;
  const { records } = await collector.stop();
  assert.deepEqual(
    [...recordsOf(first), ...records].map(({ order }) => order),
    [...Array(sent).keys()],
  );
});

test('a remote output that is behind slows TCP senders and turns HTTP ones away, and drops nothing', async (t) => {
  const port = await freePort();
  const collector = await startWithConfig(t, {
    outputs: [{ type: 'socket', url: `tcp://127.0.0.1:${port}`, buffer: '2MB' }],
  });
  const socket = await open(t, collector.ports[0]);
  const count = await writeUntilHeld(socket, `${'x'.repeat(1000)}\n`);
  await until(async () => (await statsAt(collector.urls[1])).records > 200);
  assert.equal((await post(collector.urls[1], otlpBody(otlpText('later')))).status, 503);
  let lines = 0;
  const receiver = createServer((peer) =>
    peer
      .on('error', () => {})
      .on('data', (chunk) => {
        lines += chunk.toString('latin1').split('\n').length - 1;
      }),
  );
  t.after(() => receiver.close());
  await once(receiver.listen(port, '127.0.0.1'), 'listening');
  await socket.end().gone;
  await until(() => lines >= count);
  const { code, stats } = await collector.stop();
  assert.deepEqual([code, lines, stats.outputs.socket.dropped], [0, count, 0]);
});

test('nobody waits for a dead output that may drop or has a spool', async (t) => {
  const dead = async (more) => ({
    type: 'socket',
    url: `tcp://127.0.0.1:${await freePort()}`,
    buffer: '256KB',
    ...more,
  });
  const outputs = [
    { type: 'file', path: 'out.log' },
    await dead({ overflow: 'drop' }),
    await dead({ spool: 'spool', buffer: '8MB' }),
  ];
  const collector = await startWithConfig(t, { exitTimeout: 200, outputs });
  await send(t, collector.ports[0], `${'x'.repeat(1000)}\n`.repeat(2000));
  assert.equal((await post(collector.urls[1], otlpBody(otlpText('last')))).status, 200);
  assert.equal(linesOf(collector.out).length, 2001);
});
