import assert from 'node:assert/strict';
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { inspect } from 'node:util';
import { createLogger } from 'lastline';
import { ROOT, runChild, serverDirectory } from './harness.mjs';

// No test here logs a record, and an output connects only when it has one.
const MAIL = { type: 'smtp', url: 'smtp://mail.test', from: 'a@mail.test', to: 'b@mail.test' };

const FAULTS = [
  [{ type: 'socket' }, /url is missing/],
  [{ type: 'socket', url: 'logs.test:5170' }, /must begin with one of tcp:\/\//],
  [{ type: 'socket', url: 'tpc://logs.test:5170' }, /Did you mean "tcp"/],
  [{ type: 'socket', url: 'tcp://logs.test' }, /needs a port/],
  [{ type: 'socket', url: 'tcp://logs.test:70000' }, /not like tcp:\/\/host:port/],
  [{ type: 'socket', url: 'tcp://ada:hunter2@logs.test:1' }, /only a host and a port/],
  [{ type: 'socket', url: 'unix://' }, /needs a path/],
  [{ type: 'socket', url: `unix:///${'x'.repeat(200)}` }, /at most \d+ bytes/],
  [{ type: 'socket', url: 'tcp://logs.test:1', tls: {} }, /must begin with tls:\/\//],
  [{ type: 'socket', url: 'tls://logs.test:1', tls: { ca: '/no/such.pem' } }, /tls.ca \(\/no\/such.pem\).*ENOENT/],
  [{ type: 'socket', url: 'tls://logs.test:1', tls: { key: 'hunter2' } }, /needs both "cert" and "key"/],
  [{ type: 'socket', url: 'tls://logs.test:1', tls: { cert: '-----BEGIN x', key: 'hunter2' } }, /tls.key is neither/],
  [
    { type: 'socket', url: 'tls://logs.test:1', tls: { cert: '-----BEGIN x', key: '-----BEGIN hunter2' } },
    /cannot be used/,
  ],
  [{ type: 'socket', url: 'tcp://logs.test:1', spool: join(ROOT, 'package.json', 'spool') }, /ENOTDIR/],
  [{ type: 'syslog', url: 'udp://logs.test', framing: 'newline' }, /for streams/],
  [{ type: 'syslog', url: 'udp://logs.test', facility: 'locl0' }, /Did you mean "local0"/],
  [{ type: 'syslog', url: 'udp://logs.test', structuredDataId: 'a]b' }, /like app@32473/],
  [{ type: 'otlp', url: 'ada:hunter2@logs.test' }, /must begin with one of http/],
  [{ type: 'otlp', url: 'https://logs.test', headers: { 'x-key': 'hunter2\r\nx: y' } }, /"x-key" that a header cannot/],
  [{ type: 'couchdb', url: 'http://ada:hunter2@db.test:5984' }, /must end in a database/],
  [{ type: 'couchdb', url: 'http://ada:12/hunter2@db.test/logs' }, /Percent-encode/],
  [{ type: 'couchdb', url: 'http://ada:12?hunter2@db.test/logs' }, /Percent-encode/],
  [{ type: 'couchdb', url: 'http://ada:my hunter2@db.test/logs' }, /Percent-encode/],
  [{ type: 'nats', url: [] }, /at least one server/],
  [{ type: 'nats', url: 'nats://n.test', subject: 'logs.>' }, /no spaces or wildcards/],
  [{ type: 'nats', url: 'nats://n.test', subject: '{name}' }, /subject must be/],
  [{ type: 'nats', url: 'nats://n.test', credentials: 'hunter2' }, /"credentials" cannot be read/],
  [{ ...MAIL, to: [] }, /at least one address/],
  [{ ...MAIL, from: 'a@mail.test\nBcc: c@mail.test' }, /one line/],
  [{ ...MAIL, headers: { 'X A': 'b' } }, /name of a header/],
  [{ ...MAIL, subject: '{mesage}' }, /Did you mean/],
  [{ type: 'batch' }, /write is missing/],
];

test('a bad setting fails at configuration, names its cause and shows no secret', () => {
  for (const [output, cause] of FAULTS) {
    assert.throws(
      () => createLogger({ outputs: [output] }),
      (error) => {
        assert.match(error.message, cause);
        assert.doesNotMatch(inspect(error, { showHidden: true, depth: 5 }), /hunter2/);
        return true;
      },
      inspect(output),
    );
  }
});

test('two receivers cannot share a spool', () => {
  const spool = serverDirectory();
  const outputs = [1, 2].map((port) => ({ type: 'socket', url: `tcp://logs.test:${port}`, spool }));
  assert.throws(() => createLogger({ outputs }), /outputs\[1\].url differs/);
});

test('a bad OTEL_ variable is named', async () => {
  const { stderr } = await runChild({ outputs: [{ type: 'otlp' }] }, '', {
    env: { OTEL_EXPORTER_OTLP_ENDPOINT: 'collector' },
  });
  assert.match(stderr, /in OTEL_EXPORTER_OTLP_ENDPOINT, the URL must begin/);
});

test('a missing optional package says what to install', async () => {
  const cwd = serverDirectory();
  const installed = join(cwd, 'node_modules', 'lastline');
  cpSync(join(ROOT, 'dist'), join(installed, 'dist'), { recursive: true });
  writeFileSync(join(installed, 'package.json'), '{ "main": "dist/index.js" }');
  const outputs = [MAIL, { type: 'nats', url: 'nats://n.test' }, { type: 'syslog' }];
  const body = `for (const output of ${JSON.stringify(outputs)}) {
    try { log.configure({ outputs: [output] }); } catch (error) { console.log(error.message); }
  }`;
  const [mail, nats, syslog] = (await runChild({}, body, { cwd, env: { NODE_PATH: '' } })).stdout.split('\n');
  assert.match(mail, /npm install nodemailer$/);
  assert.match(nats, /npm install @nats-io\/transport-node @nats-io\/jetstream$/);
  assert.match(syslog, /unixgram:\/\/\/(dev\/log|var\/run\/\w+) needs "koffi". Run: npm install koffi$/);
});
