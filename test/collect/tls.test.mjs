import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { request } from 'node:https';
import { join } from 'node:path';
import { test } from 'node:test';
import { connect } from 'node:tls';
import { scratch } from '../support/scratch.mjs';
import { certificates, needsOpenssl } from '../support/servers/certificates.mjs';
import { open, otlpBody, otlpText, send, startCollector } from './collector.mjs';

/** Settles, when the connection has closed, to the name on the collector's certificate. */
function sendSecurely(port, text, options) {
  const socket = connect({ host: '127.0.0.1', port, ca: certificates().ca, ...options });
  let name;
  socket.on('secureConnect', () => {
    name = socket.getPeerCertificate().subject.CN;
    socket.end(text);
  });
  return new Promise((resolve) =>
    socket
      .on('error', () => {})
      .on('close', () => resolve(name))
      .resume(),
  );
}

function selfSigned(cwd) {
  const command =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=stranger -keyout key -out cert';
  execFileSync('openssl', command.split(' '), { cwd, stdio: 'pipe' });
  return { cert: readFileSync(join(cwd, 'cert')), key: readFileSync(join(cwd, 'key')) };
}

test('only a client with a trusted certificate gets in, and its name is recorded', needsOpenssl, async (t) => {
  const { caFile, certFile, keyFile, ca, cert, key } = certificates();
  const files = ['--tls-cert', certFile, '--tls-key', keyFile, '--tls-client-ca', caFile];
  const collector = await startCollector(t, ['--listen', 'tls://:0', '--listen', 'https://:0', ...files]);
  for (const port of collector.ports) {
    await sendSecurely(port, 'no certificate\n');
    await sendSecurely(port, 'a stranger\n', selfSigned(scratch(t)));
    await send(t, port, 'no TLS at all\n');
  }
  await sendSecurely(collector.ports[0], '{"msg":"tls","senderCert":"boss"}\nunfinished', { cert, key });
  const options = { method: 'POST', ca, cert, key, headers: { 'content-type': 'application/json' } };
  const [response] = await once(
    request(`${collector.urls[1]}/v1/logs`, options).end(otlpBody(otlpText('https'))),
    'response',
  );
  assert.equal(response.resume().statusCode, 200);
  const { records, stats } = await collector.stop();
  assert.deepEqual(records.map(({ msg, senderCert }) => `${msg} ${senderCert}`).sort(), [
    'https localhost',
    'tls localhost',
    'unfinished localhost',
  ]);
  assert.deepEqual([stats.refused.handshake, stats.connections], [6, { open: 0, accepted: 8 }]);
});

test('SIGHUP takes a new certificate, and keeps the old one if the new is broken', needsOpenssl, async (t) => {
  const directory = scratch(t);
  const [cert, key] = [join(directory, 'cert'), join(directory, 'key')];
  copyFileSync(certificates().certFile, cert);
  copyFileSync(certificates().keyFile, key);
  const collector = await startCollector(t, ['--listen', 'tls://:0', '--tls-cert', cert, '--tls-key', key]);
  const [port] = collector.ports;
  await open(t, port);
  writeFileSync(cert, 'broken');
  collector.child.kill('SIGHUP');
  await collector.says(/cannot reload.*cannot load the TLS files/);
  assert.equal(await sendSecurely(port, 'one\n'), 'localhost');
  selfSigned(directory);
  collector.child.kill('SIGHUP');
  await collector.says(/reloaded/);
  assert.equal(await sendSecurely(port, 'two\n', { rejectUnauthorized: false }), 'stranger');
  const { code, records } = await collector.stop();
  assert.deepEqual([code, records.map(({ msg, senderCert }) => senderCert ?? msg)], [0, ['one', 'two']]);
});
