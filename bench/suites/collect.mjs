import { statSync } from 'node:fs';
import { join } from 'node:path';
import { findProgram } from '../../test/support/servers/programs.mjs';
import { expectEachOrder, measureProcess, startCollector, untilLines } from '../collect/receiver.mjs';
import { fieldsOf, jsonLine, prepareSenders, syslogLine } from '../collect/senders.mjs';
import { startRsyslog, untilExit } from '../collect/servers.mjs';

const CONNECTIONS = 100;
const FLUSH_EVERY = 5000;
const columns = { rate: 'records/s', size: 'bytes/record' };

const collector = (_directory, out) => startCollector(['--listen', 'tcp://:0', '--out', out]);
const rsyslog = (parsesJson) => (directory, out) => startRsyslog(directory, out, { parsesJson });
const ifInstalled = (program, contenders) => (findProgram(program) ? contenders : {});

/** Times from the first byte sent until the last record is in the file, and then checks that each is there once. */
async function receive(receiver, out, count, send) {
  const figures = await measureProcess(receiver.pid, count, () => Promise.all([send(), untilLines(out, count)]));
  await receiver.stop();
  expectEachOrder(out, count);
  return { ...figures, size: statSync(out).size / count };
}

const overTcp =
  (start, lineOf, connections = CONNECTIONS) =>
  async ({ count, directory }) => {
    const out = join(directory, 'out.log');
    const receiver = await start(directory, out);
    return receive(receiver, out, count, await prepareSenders(new URL(receiver.url).port, connections, count, lineOf));
  };

/** An application that logs as fast as its output delivers. */
async function application(output, count) {
  const { createLogger } = await import('lastline');
  const log = createLogger({ exitTimeout: '30s', outputs: [output] }).named('shop.orders');
  return async () => {
    for (let order = 0; order < count; order++) {
      log.info('order placed', fieldsOf(order));
      if (order % FLUSH_EVERY === 0) await log.flush();
    }
    await log.flush();
  };
}

async function rateOf(count, timed, send) {
  const start = performance.now();
  await timed(send);
  return (count * 1000) / (performance.now() - start);
}

const fromApplication =
  (type, scheme, path = '') =>
  async ({ count, directory }) => {
    const out = join(directory, 'out.log');
    const receiver = await startCollector(['--listen', `${scheme}://:0`, '--out', out]);
    return receive(receiver, out, count, await application({ type, url: receiver.url + path }, count));
  };

async function intoFile({ count, directory, timed }) {
  const out = join(directory, 'out.log');
  const rate = await rateOf(count, timed, await application({ type: 'file', path: out }, count));
  expectEachOrder(out, count);
  return { rate, size: statSync(out).size / count };
}

async function startStream() {
  const { startNats } = await import('../../test/support/servers/nats.mjs');
  const nats = await startNats(untilExit);
  await nats.addStream('LOGS', ['logs']);
  return nats;
}

async function intoJetStream({ count, timed }) {
  const nats = await startStream();
  const rate = await rateOf(count, timed, await application({ type: 'nats', url: nats.urls[0] }, count));
  const { messages, bytes } = (await nats.info('LOGS')).state;
  if (messages !== count) throw new Error(`The stream holds ${messages} of ${count} records`);
  return { rate, size: bytes / count };
}

/** The stream is filled first, so the time is that of catching up. */
async function outOfJetStream({ count, directory }) {
  const out = join(directory, 'out.log');
  const nats = await startStream();
  await (await application({ type: 'nats', url: nats.urls[0] }, count))();
  return receive(await startCollector(['--from', `${nats.urls[0]}/LOGS`, '--out', out]), out, count, () => {});
}

const tcpTargets = (name) => [
  {
    title: `${name}: records a second`,
    value: (figures) => figures(name, 'lastline').rate,
    atLeast: 200_000,
    unit: 'a second',
  },
  {
    title: `${name}: peak memory`,
    value: (figures) => figures(name, 'lastline').memory / 1e6,
    atMost: 200,
    unit: 'MB',
  },
];

export default {
  title: 'The collector',
  note: `Senders, servers and the collector share this machine. CPU and memory are the receiver's, except for
file and into-jetstream, where they are the application's. Rows that need rsyslog or nats-server are left out without them.`,
  comparisons: [
    {
      name: 'json',
      title: `JSON lines from ${CONNECTIONS} connections, parsed and written as JSON with the sender`,
      count: 1_000_000,
      contenders: {
        lastline: overTcp(collector, jsonLine),
        ...ifInstalled('rsyslogd', { rsyslog: overTcp(rsyslog(true), jsonLine) }),
      },
    },
    {
      name: 'syslog',
      title: `RFC 5424 from ${CONNECTIONS} connections; the collector writes JSON, and rsyslog its usual text`,
      count: 1_000_000,
      contenders: {
        lastline: overTcp(collector, syslogLine),
        ...ifInstalled('rsyslogd', { rsyslog: overTcp(rsyslog(false), syslogLine) }),
      },
    },
    {
      name: 'fleet',
      title: 'JSON lines from 1,000 connections',
      count: 1_000_000,
      contenders: { lastline: overTcp(collector, jsonLine, 1000) },
    },
    {
      name: 'paths',
      title: 'From one application to a file, and to the collector by each path',
      count: 200_000,
      contenders: {
        file: intoFile,
        tcp: fromApplication('socket', 'tcp'),
        otlp: fromApplication('otlp', 'http', '/v1/logs'),
        ...ifInstalled('nats-server', {
          'into-jetstream': { measure: intoJetStream, share: 0.5 },
          'out-of-jetstream': { measure: outOfJetStream, share: 0.5 },
        }),
      },
    },
  ].map((comparison) => ({ unit: 'record', columns, ...comparison })),
  targets: [...tcpTargets('json'), ...tcpTargets('syslog')],
};
