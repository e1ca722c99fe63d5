import assert from 'node:assert/strict';
import { once } from 'node:events';
import { hostname } from 'node:os';
import { test } from 'node:test';
import { simpleParser } from 'mailparser';
import { SMTPServer } from 'smtp-server';
import { certificates, needsOpenssl } from '../support/servers/certificates.mjs';
import { until } from '../support/until.mjs';
import { firstProblem, range, remoteLogger, runChild, startChild, streamServer } from './harness.mjs';

const MAIL = { type: 'smtp', from: 'app@example.test', to: 'ops@example.test' };

async function mailServer(t, options = { disabledCommands: ['STARTTLS'] }) {
  const mails = [];
  const server = new SMTPServer({
    authOptional: true,
    disableReverseLookup: true,
    closeTimeout: 1,
    onAuth: ({ username, password }, _, done) =>
      password === 'p@ss word' ? done(null, { user: username }) : done(new Error(`wrong: ${password}`)),
    async onData(stream, { envelope, secure, user }, done) {
      const recipients = envelope.rcptTo.map(({ address }) => address);
      const mail = Object.assign(await simpleParser(stream), { recipients, secure, user });
      const refusal = options.refuse?.(mail);
      if (!refusal) mails.push(mail);
      done(refusal && Object.assign(new Error('refused'), { responseCode: refusal }));
    },
    ...options,
  });
  server.on('error', () => {});
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.after(() => new Promise((resolve) => server.close(resolve)));
  const address = `127.0.0.1:${server.server.address().port}`;
  return { mails, address, url: `smtp://${address}` };
}

test('the first mail goes at once, and a flood becomes one capped digest', async (t) => {
  const { url, mails } = await mailServer(t);
  const { log, stats } = remoteLogger(t, { ...MAIL, url, digest: { every: '1h', records: 20 } });
  log.error('första', new Error('boom'));
  await until(() => stats().written === 1);
  for (const n of range(1000)) log.error(`flood ${n}`);
  await log.close();
  assert.deepEqual(
    mails.map(({ subject }) => subject),
    [`ERROR on ${hostname()}: första`, `ERROR on ${hostname()}: flood 0 (and 999 more)`],
  );
  assert.ok(mails[0].text.includes(`${hostname()}[${process.pid}/0]`));
  assert.match(mails[0].text, /första.*\n.*Error: boom\n\s+at /);
  assert.equal(mails[1].text.match(/flood/g).length, 20);
  assert.match(mails[1].text, /980 more records are not shown/);
  assert.deepEqual(stats(), { written: 21, queued: 0, dropped: 980, failed: 0 });
});

test('a digest goes by itself when its time has come', async (t) => {
  const { url, mails } = await mailServer(t);
  const { log } = remoteLogger(t, { ...MAIL, url, digest: { every: 300 } });
  log.error('a');
  await until(() => mails.length === 1);
  log.error('b');
  await until(() => mails.length === 2);
  assert.match(mails[1].subject, /: b$/);
});

test("headers are sent, and a caller's text adds none", async (t) => {
  const { url, mails } = await mailServer(t);
  const from = { name: 'The "Shop"', address: 'app@example.test' };
  const to = ['a@example.test', 'b@example.test'];
  const { log } = remoteLogger(t, {
    ...MAIL,
    url,
    from,
    to,
    subject: '{name} {message}',
    headers: { 'X-Team': ['a', 'b'] },
  });
  log.named('x\r\nCc: c@example.test').error('y\r\nBcc: d@example.test\r\n\r\n.\r\nRCPT TO:<e@example.test>');
  await log.flush();
  const [mail] = mails;
  assert.deepEqual([mails.length, mail.recipients, mail.cc, mail.bcc], [1, to, undefined, undefined]);
  assert.deepEqual([mail.from.value, mail.headers.get('x-team')], [[from], ['a', 'b']]);
  assert.ok(mail.subject.startsWith('x\\r\\nCc: c@example.test y\\r\\nBcc'));
});

for (const scheme of ['smtp', 'smtps']) {
  test(`${scheme}:// logs in over TLS, trusting only the given authority`, needsOpenssl, async (t) => {
    const { cert, key, directory } = certificates();
    const { address, mails } = await mailServer(t, { cert, key, secure: scheme === 'smtps', authOptional: false });
    const url = `${scheme}://ada:p%40ss%20word@${address}`;
    assert.match(await firstProblem({ ...MAIL, url }), /unable to verify/);
    const { log } = remoteLogger(t, { ...MAIL, url, tls: { ca: directory } });
    log.error('a');
    await log.flush();
    assert.deepEqual(
      mails.map(({ secure, user }) => [secure, user]),
      [[true, 'ada']],
    );
  });
}

test('a required STARTTLS is not done without, and a wrong password is not shown', async (t) => {
  const { address, mails } = await mailServer(t, { disabledCommands: ['STARTTLS'], allowInsecureAuth: true });
  const [plain, wrong] = await Promise.all([
    firstProblem({ ...MAIL, url: `smtp://${address}`, starttls: 'required' }),
    firstProblem({ ...MAIL, url: `smtp://ada:hunter2@${address}` }),
  ]);
  assert.match(plain, /keep trying: .*STARTTLS/);
  assert.match(wrong, /keep trying: .*wrong: \*\*\*/);
  assert.deepEqual(mails, []);
});

test('4xx is tried again, 5xx is counted, and seelog has a mail for each record', async (t) => {
  const refusals = [451, undefined, 554];
  const { url, mails } = await mailServer(t, { disabledCommands: ['STARTTLS'], refuse: () => refusals.shift() });
  const { log, stats } = remoteLogger(t, { ...MAIL, url, subject: '{message}', compat: { mailPerRecord: true } });
  for (const message of ['a', 'b', 'c']) log.error(message);
  await log.flush();
  assert.deepEqual([mails.map(({ subject }) => subject), stats().failed], [['a', 'c'], 1]);
});

test('the last mail leaves at a natural end and at an uncaught throw', async (t) => {
  const { url, mails } = await mailServer(t);
  const config = { outputs: [{ ...MAIL, url, subject: '{message}' }] };
  await Promise.all([runChild(config, 'log.error("ended")'), runChild(config, 'log.error("threw"); throw 1')]);
  assert.deepEqual(mails.map(({ subject }) => subject).sort(), ['ended', 'threw']);
});

test('a hung server holds neither close nor the process, and the records go to stderr', async (t) => {
  const server = await streamServer(t);
  const config = { exitTimeout: 300, outputs: [{ ...MAIL, url: `smtp://127.0.0.1:${server.port}`, timeout: '1h' }] };
  const { code, stderr } = await runChild(config, 'for (let n = 0; n < 1000; n++) log.error("flood"); log.close()');
  assert.deepEqual([code, stderr.match(/flood/g).length], [0, 1000]);
});

test('an attempt that times out lets go of its connection', async (t) => {
  const server = await streamServer(t);
  const url = `smtp://127.0.0.1:${server.port}`;
  const body = 'log.error("a"); process.stdin.resume()';
  const { child, ended } = startChild({ exitTimeout: 0, outputs: [{ ...MAIL, url, timeout: 300 }] }, body);
  await until(() => server.connections.length > 1 && server.connections[0].socket.destroyed);
  child.stdin.end();
  assert.match((await ended).stderr, /no answer within 300 ms/);
});
