import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { certificates, needsOpenssl } from '../support/servers/certificates.mjs';
import { needsRsyslog, startRsyslog } from '../support/servers/rsyslog.mjs';
import { until } from '../support/until.mjs';
import {
  countedFrames,
  freePort,
  httpServer,
  otlpMessages,
  runChild,
  startChild,
  streamServer,
  udpServer,
} from './harness.mjs';

/** A live receiver for each output that promises the last line, and what each has got. */
async function receivers(t) {
  const [tcp, syslog, udp, otlp] = [
    await streamServer(t),
    await streamServer(t),
    await udpServer(t),
    await httpServer(t),
  ];
  const couchdb = await httpServer(t, { answer: () => ({ status: 201, body: [] }) });
  const outputs = [
    { type: 'socket', url: tcp.url },
    { type: 'syslog', url: syslog.url },
    { type: 'socket', url: udp.url },
    { type: 'otlp', url: otlp.url },
    { type: 'couchdb', url: `${couchdb.url}/logs` },
  ];
  const received = () => [
    tcp.records().map(({ msg }) => msg),
    syslog.connections.flatMap(({ bytes }) => countedFrames(bytes())).map((frame) => frame.split(' ').at(-1)),
    udp.datagrams.map((datagram) => JSON.parse(datagram).msg),
    otlpMessages(otlp.requests),
    couchdb.requests.flatMap(({ json }) => json.docs.map(({ msg }) => msg)),
  ];
  const expect = async (messages) => {
    await until(() => received().every(({ length }) => length >= messages.length));
    assert.deepEqual(received(), Array(outputs.length).fill(messages));
  };
  return { outputs, expect };
}

const ENDINGS = {
  'a natural end': ['', 0],
  'process.exit': ['process.exit(3)', 3],
  'an uncaught throw': ['throw new Error("boom")', 1],
  'an unhandled rejection': ['Promise.reject(new Error("boom"))', 1],
};

describe('the last line arrives', { concurrency: 2 }, () => {
  for (const [name, [ending, expectedCode]] of Object.entries(ENDINGS)) {
    test(`from the first tick, and from a later exit listener, at ${name}`, async (t) => {
      const { outputs, expect } = await receivers(t);
      const body = `log.info('last'); process.on('exit', () => log.info('later')); ${ending}`;
      const { code, stderr } = await runChild({ flushEvery: '1h', outputs }, body);
      assert.equal(code, expectedCode);
      assert.doesNotMatch(stderr, /lastline: /);
      await expect(['last', 'later']);
    });
  }

  test('after a close that nobody waits for', async (t) => {
    const { outputs, expect } = await receivers(t);
    await runChild({ outputs }, 'log.info("last"); log.close(); process.exit()');
    await expect(['last']);
  });

  test('from a logger that is made inside an exit listener', async (t) => {
    const { outputs, expect } = await receivers(t);
    const config = JSON.stringify({ exitTimeout: '1m', outputs });
    await runChild({}, `process.on('exit', () => require('lastline').createLogger(${config}).info('last'))`);
    await expect(['last']);
  });

  test('while the event loop is blocked for good', async (t) => {
    const { outputs, expect } = await receivers(t);
    const { child } = startChild(
      { outputs },
      'log.info("last"); Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0)',
    );
    t.after(() => child.kill('SIGKILL'));
    await expect(['last']);
  });

  test('after flushSync, even at SIGKILL', async (t) => {
    const { outputs, expect } = await receivers(t);
    await runChild({ outputs }, 'log.info("last"); log.flushSync(); process.kill(process.pid, "SIGKILL")');
    await expect(['last']);
  });

  test('from a worker thread that ends', async (t) => {
    const { outputs, expect } = await receivers(t);
    const source = `require('lastline').createLogger(${JSON.stringify({ exitTimeout: '1m', outputs })}).info('last')`;
    await runChild({}, `new (require('worker_threads').Worker)(${JSON.stringify(source)}, { eval: true })`);
    await expect(['last']);
  });

  test('at a natural end, where no thread can be started', async (t) => {
    const { outputs, expect } = await receivers(t);
    const body = `require('worker_threads').Worker = function () { throw new Error('not allowed'); }; log.info('last')`;
    const { code, stderr } = await runChild({ outputs }, body);
    assert.equal(code, 0);
    assert.match(stderr, /^lastline: [^\n]* has no background thread[^\n]*not allowed\n$/);
    await expect(['last']);
  });

  test('when the thread has been ended', async (t) => {
    const server = await streamServer(t);
    const body = `const hold = setInterval(() => {}, 1000);
      process.on('worker', async (worker) => {
        await log.flush();
        await worker.terminate();
        log.info('second');
        clearInterval(hold);
      });
      log.info('first');`;
    await runChild({ outputs: [{ type: 'socket', url: server.url }] }, body);
    await until(() => server.lines().length >= 2);
    assert.deepEqual(
      server.records().map(({ msg }) => msg),
      ['first', 'second'],
    );
  });

  test('over TLS, after a record of 100 kB', needsOpenssl, async (t) => {
    const { ca, cert, key } = certificates();
    const server = await streamServer(t, { secure: { cert, key } });
    const body = 'log.info("x".repeat(100000)); log.info("last"); process.exit(1)';
    await runChild({ outputs: [{ type: 'socket', url: server.url, tls: { ca } }] }, body);
    await until(() => server.lines().length === 2);
    assert.deepEqual(
      server.records().map(({ msg }) => msg.length),
      [100_000, 4],
    );
  });

  test("at rsyslog's Unix socket", needsRsyslog, async (t) => {
    const rsyslog = await startRsyslog(t);
    const { code } = await runChild(
      { outputs: [{ type: 'syslog', url: rsyslog.urls.unixgram }] },
      'log.info("last"); process.exit(3)',
    );
    assert.equal(code, 3);
    assert.equal((await rsyslog.until(() => rsyslog.messages()[0])).msg, 'last');
  });
});

test('with no receiver the process still ends, and stderr has each record on a line', async () => {
  const address = `127.0.0.1:${await freePort()}`;
  const outputs = [
    { type: 'socket', url: `tcp://${address}` },
    { type: 'syslog', url: `tcp://${address}` },
    { type: 'otlp', url: `http://${address}` },
    { type: 'couchdb', url: `http://${address}/logs` },
    { type: 'nats', url: `nats://${address}` },
    { type: 'smtp', url: `smtp://${address}`, from: 'a@example.test', to: 'b@example.test' },
  ];
  const body = 'log.info("last\\nline"); process.on("exit", () => log.info("later"))';
  const { code, stderr } = await runChild({ exitTimeout: 300, outputs }, body);
  assert.equal(code, 0);
  assert.deepEqual([stderr.match(/last\\nline/g).length, stderr.match(/later/g).length], [6, 6]);
  assert.match(stderr, /could not deliver 1 record to tcp:/);
});

test('one dead receiver does not use up the time of a live one', async (t) => {
  const live = await streamServer(t);
  const outputs = [`tcp://127.0.0.1:${await freePort()}`, live.url].map((url) => ({
    type: 'socket',
    url,
    flushEvery: '1h',
  }));
  const { child } = startChild({ outputs }, 'log.info("last"); process.exit()');
  t.after(() => child.kill('SIGKILL'));
  await until(() => live.lines().length === 1);
  assert.equal(child.exitCode, null);
});
