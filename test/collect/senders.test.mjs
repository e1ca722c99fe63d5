import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { test } from 'node:test';
import { promisify } from 'node:util';
import { createLogger } from 'lastline';
import pino from 'pino';
import { scratch } from '../support/scratch.mjs';
import { findProgram, needing } from '../support/servers/programs.mjs';
import { needsRsyslog, startRsyslog } from '../support/servers/rsyslog.mjs';
import { open, send, startCollector } from './collector.mjs';

const TCP_AND_UDP = ['--listen', 'tcp://:0', '--listen', 'udp://:0'];
const time = '2024-03-07T09:05:03.123Z';
const needsLogger = needing(process.platform === 'linux' && findProgram('logger'), 'bsdutils');

test("util-linux's logger, over UDP and TCP, in both RFCs and both framings", needsLogger, async (t) => {
  const collector = await startCollector(t, TCP_AND_UDP);
  const [tcp, udp] = collector.ports;
  const started = Date.now() - 1000;
  const sent = [];
  for (const rfc of ['--rfc5424', '--rfc3164']) {
    for (const way of [`--udp --port ${udp}`, `--tcp --port ${tcp}`, `--tcp --port ${tcp} --octet-count`]) {
      const args = `--server 127.0.0.1 ${way} ${rfc} --tag shop --id=77 --priority local3.warning`.split(' ');
      sent.push(`${rfc} ${way}: é 注${/udp|octet/.test(way) ? '\nsecond line' : ''}`);
      await promisify(execFile)(findProgram('logger'), [...args, '--', sent.at(-1)]);
    }
  }
  const { records } = await collector.stop();
  assert.deepEqual(records.map(({ msg }) => msg).sort(), sent.sort());
  for (const { level, logger, pid, facility, host, time } of records) {
    assert.deepEqual([level, logger, pid, facility], ['warn', 'shop', 77, 'local3']);
    assert.equal(host.split('.')[0], hostname().split('.')[0]);
    assert.ok(Date.parse(time) >= started && Date.parse(time) <= Date.now(), time);
  }
});

test('rsyslog forwarding, in each of its formats', needsRsyslog, async (t) => {
  const collector = await startCollector(t, TCP_AND_UDP);
  const [tcp, udp] = collector.ports;
  const ways = [
    `port="${udp}"`,
    `port="${tcp}" protocol="tcp"`,
    `port="${tcp}" protocol="tcp" tcp_framing="octet-counted"`,
  ];
  const templates = ['TraditionalForwardFormat', 'ForwardFormat', 'SyslogProtocol23Format'];
  const actions = ways.flatMap((way) =>
    templates.map((name) => `action(type="omfwd" target="127.0.0.1" ${way} template="RSYSLOG_${name}")`),
  );
  const rsyslog = await startRsyslog(t, { actions: actions.join('\n') });
  await send(t, Number(new URL(rsyslog.urls.tcp).port), `<155>${time} web1 shop[77]: no stock: é\n`);
  const records = await collector.records(actions.length);
  for (const { time, ...rest } of records) {
    const expected = { level: 'error', logger: 'shop', host: 'web1', pid: 77, facility: 'local3', sender: '127.0.0.1' };
    assert.deepEqual({ ...rest, msg: rest.msg.trim() }, { ...expected, msg: 'no stock: é' });
  }
  assert.equal(records.filter((record) => record.time === time).length, 6);
});

test('pino', async (t) => {
  const collector = await startCollector(t, ['--listen', 'tcp://:0']);
  const socket = await open(t, collector.ports[0]);
  const log = pino({ name: 'shop', level: 'trace', timestamp: () => `,"time":${Date.parse(time)}` }, socket);
  const error = new TypeError('no');
  log.child({ request: 7 }).trace({ cart: [{ id: 1 }] }, 'took %d ms', 12);
  log.fatal(error);
  await socket.end().gone;
  const common = { time, logger: 'shop', pid: process.pid, hostname: hostname(), sender: '127.0.0.1' };
  assert.deepEqual((await collector.stop()).records, [
    { ...common, level: 'trace', msg: 'took 12 ms', request: 7, cart: [{ id: 1 }] },
    { ...common, level: 'fatal', msg: 'no', err: { type: 'TypeError', message: 'no', stack: error.stack } },
  ]);
});

test('our own outputs', async (t) => {
  const unix = `unix://${join(scratch(t), 'in.sock')}`;
  const collector = await startCollector(t, [...TCP_AND_UDP, '--listen', 'http://:0', '--listen', unix]);
  const [tcp, udp, http] = collector.urls;
  const source = { file: 'src/pay.js', line: 42, function: 'charge' };
  const error = Object.assign(new Error('no', { cause: 'why' }), { code: 'E_NO' });
  const err = { type: 'Error', message: 'no', stack: error.stack, cause: 'why', code: 'E_NO' };
  const record = { level: 'warn', time, logger: 'shop.db', msg: 'two\nlines é' };
  const whole = { ...record, source, order: 7, err, pid: process.pid };
  const flat = { ...record, source, 'err.code': 'E_NO', host: hostname(), pid: process.pid };
  let count = 0;
  for (const [output, expected] of [
    [
      { type: 'socket', url: tcp },
      { ...whole, host: hostname(), threadId: 0, sender: '127.0.0.1' },
    ],
    [{ type: 'socket', url: udp }, whole],
    [
      { type: 'socket', url: unix },
      { ...whole, sender: 'unix' },
    ],
    [{ type: 'socket', url: tcp, format: 'pino' }, whole],
    [
      { type: 'socket', url: tcp, format: 'logfmt' },
      { ...flat, order: 7 },
    ],
    [
      { type: 'syslog', url: tcp, tag: 'shop' },
      { ...flat, order: '7', app: 'shop' },
    ],
    [{ type: 'syslog', url: udp, format: 'json' }, whole],
    [
      { type: 'otlp', url: `${http}/v1/logs` },
      { ...whole, host: hostname(), threadId: 0 },
    ],
  ]) {
    await t.test(`${output.type} over ${output.url.split(':')[0]} as ${output.format ?? 'usual'}`, async () => {
      const log = createLogger({ outputs: [output] });
      const fields = { order: 7, err: error };
      log.emit({ level: 'warn', time: Date.parse(time), name: 'shop.db', message: record.msg, source, fields });
      await log.close();
      const received = (await collector.records(++count)).at(-1);
      assert.deepEqual(received, { ...received, ...expected });
    });
  }
});
