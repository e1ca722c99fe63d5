import assert from 'node:assert/strict';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { test } from 'node:test';
import { createLogger } from 'lastline';
import { SMTPServer } from 'smtp-server';
import { until } from '../support/until.mjs';
import { scratchDirectory } from './support/command.mjs';
import { load, logging, seelog } from './support/reading.mjs';

/** `received` has the text of each connection. */
async function streamServer(t, path) {
  const received = [];
  const server = createServer((socket) => {
    const index = received.push('') - 1;
    socket.on('data', (data) => (received[index] += data)).on('error', () => {});
  });
  await once(path === undefined ? server.listen(0, '127.0.0.1') : server.listen(path), 'listening');
  t.after(() => void server.close());
  return { received, address: path ?? `127.0.0.1:${server.address().port}` };
}

async function udpServer(t) {
  const received = [];
  const server = createSocket('udp4', (datagram) => received.push(String(datagram)));
  await once(server.bind(0, '127.0.0.1'), 'listening');
  t.after(() => void server.close());
  return { received, address: `127.0.0.1:${server.address().port}` };
}

async function logTwice(text, options, name = '') {
  const problems = [];
  const onError = (problem) => problems.push(problem);
  const log = createLogger({ ...load(text, options).config, exitTimeout: '60s', onError });
  const record = {
    time: Date.parse('2024-03-07T09:05:03.120Z'),
    source: { file: 'src/a.ts', line: 4, function: 'f' },
    name,
  };
  log.emit({ ...record, level: 'info', message: 'one' });
  log.emit({ ...record, level: 'error', message: '<two>' });
  await log.close();
  assert.deepEqual(problems, []);
}

async function assertReceives({ received }, expected) {
  await until(() => received.join('').length >= expected.join('').length);
  assert.deepEqual(received, expected);
}

process.env.TZ = 'Asia/Kolkata';
const WIRE = [
  '{"Level":4,"Created":"2024-03-07T14:35:03.12+05:30","Source":"src.f:4","Message":"one"}',
  '{"Level":6,"Created":"2024-03-07T14:35:03.12+05:30","Source":"src.f:4","Message":"\\u003ctwo\\u003e"}',
];

test("seelog's conn sends the formatted bytes, with no framing", async (t) => {
  const [tcp, each, udp] = [await streamServer(t), await streamServer(t), await udpServer(t)];
  const outputs = `<conn net="tcp" addr="${tcp.address}"/><conn net="udp4" addr="${udp.address}"/>
    <conn net="tcp4" addr="${each.address}" reconnectonmsg="true"/>`;
  await logTwice(seelog(outputs, '<format id="f" format="%LEV %Msg;"/>'));
  await assertReceives(tcp, ['INF one;ERR <two>;']);
  await assertReceives(each, ['INF one;', 'ERR <two>;']);
  await assertReceives(udp, ['INF one;', 'ERR <two>;']);
});

test("log4go's socket sends its JSON, by UDP unless told", async (t) => {
  const udp = await udpServer(t);
  await logTwice(logging('socket', { endpoint: udp.address }));
  await assertReceives(udp, WIRE);
});

test("jeanphorn's adds the category, by TCP unless told", async (t) => {
  const tcp = await streamServer(t);
  const sockets = [{ enable: true, level: 'INFO', category: 'net', addr: tcp.address, pattern: '%M' }];
  await logTwice(JSON.stringify({ sockets }), {}, 'net');
  await assertReceives(tcp, [WIRE.join('').replaceAll('}', ',"Category":"net"}')]);
});

test("timber's sends lines, also to a Unix socket", async (t) => {
  const unix = await streamServer(t, join(scratchDirectory(), 's'));
  await logTwice(logging('socket', { protocol: 'unix', endpoint: unix.address, format: '%L %M' }), {
    dialect: 'timber',
  });
  await assertReceives(unix, ['INFO one\nEROR <two>\n']);
});

test("seelog's smtp sends a mail for each record, or for each flush of a buffer", async (t) => {
  const mails = [];
  const server = new SMTPServer({
    disabledCommands: ['STARTTLS'],
    allowInsecureAuth: true,
    disableReverseLookup: true,
    onAuth: ({ username, password }, _, done) => done(null, { user: `${username} ${password}` }),
    async onData(stream, { user, envelope }, done) {
      const [head, body] = String(Buffer.concat(await stream.toArray())).split('\r\n\r\n');
      mails.push({ user, to: envelope.rcptTo.map(({ address }) => address), head, body });
      done();
    },
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.after(() => void server.close());
  const smtp = `<smtp senderaddress="shop@example.test" sendername="Shop" hostname="127.0.0.1" username="u@x"
    hostport="${server.server.address().port}" password="p/@ %41" subject="In {shop}">
    <recipient address="a@example.test"/><recipient address="b@example.test"/><header name="X-Team" value="ops"/></smtp>`;

  await logTwice(seelog(smtp));
  await logTwice(seelog(`<buffered size="9999" flushperiod="600000">${smtp}</buffered>`));
  assert.deepEqual(
    mails.map(({ body }) => body),
    ['INF one\r\n', 'ERR <two>\r\n', 'INF one\r\nERR <two>\r\n'],
  );
  for (const { user, to, head } of mails) {
    assert.deepEqual([user, to], ['u@x p/@ %41', ['a@example.test', 'b@example.test']]);
    for (const line of ['From: Shop <shop@example.test>', 'Subject: In {shop}', 'X-Team: ops']) {
      assert.ok(head.split('\r\n').includes(line), head);
    }
  }
});
