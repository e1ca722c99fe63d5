import assert from 'node:assert/strict';
import { once } from 'node:events';
import { describe, test } from 'node:test';
import { simpleParser } from 'mailparser';
import { SMTPServer } from 'smtp-server';
import { until } from '../support/until.mjs';
import { CLEAN_END, recordsIn, run, start } from './helpers.mjs';

const fatals = (program) => program.records().filter(({ level }) => level === 'fatal');
const survived = ({ stdout }) => stdout.includes('survived');

const THROW = "setTimeout(() => { throw new Error('boom'); });";
const REJECT = "Promise.reject(new Error('boom'));";
const THROW_NULL = 'setTimeout(() => { throw null; });';
const ON_EXCEPTION = "process.on('uncaughtException', () => {});";
const ON_REJECTION = "process.on('unhandledRejection', () => {});";

const CRASHES = {
  'a throw': THROW,
  'a throw of null': THROW_NULL,
  'a rejection': REJECT,
  'a throw at the top level': "throw new Error('boom');",
  'a throw after an exit code was set': `process.exitCode = 5; ${THROW}`,
  'a throw while stack traces cannot be made': `deadline('x', '1h');
    Error.prepareStackTrace = (error) => (error instanceof Error ? error.message : error.no.such); ${THROW}`,
  'a throw with a context that cannot be read': `log.configure({ serializers: { user: (user) => user.no.such } });
    withContext({ user: {}, get bad() { throw new Error('no'); } }, () => deadline('x', '1h')); ${THROW}`,
  'a handled throw': ON_EXCEPTION + THROW,
  'a handled throw of null': ON_EXCEPTION + THROW_NULL,
  'a rejection that is handled as an exception': ON_EXCEPTION + REJECT,
  'a handled rejection': ON_REJECTION + REJECT,
  'a rejection whose handler has been removed': `${ON_REJECTION} process.off('unhandledRejection', process.listeners('unhandledRejection').at(-1)); ${REJECT}`,
  'a rejection whose handler throws it': `process.on('unhandledRejection', (error) => { throw error; }); ${REJECT}`,
  'a handler that exits': `process.on('uncaughtException', () => process.exit(3)); ${THROW}`,
  'a handler that throws': `process.on('uncaughtException', () => { throw new Error('worse'); }); ${THROW}`,
};

describe('one fatal record, and the same end as in plain Node', { concurrency: 2 }, () => {
  for (const [name, crash] of Object.entries(CRASHES)) {
    test(name, async (t) => {
      const code = `process.once('beforeExit', () => console.log('survived')); ${crash}`;
      const setups = ['', 'captureCrashes();', "captureCrashes({ grace: '1m' });"];
      const [plain, ...captured] = await Promise.all(setups.map((setup) => run(t, setup + code)));
      for (const program of captured) {
        assert.deepEqual([program.ending, survived(program)], [plain.ending, survived(plain)]);
        assert.equal(fatals(program).length, 1);
        assert.equal(program.stderr.includes('boom'), plain.stderr.includes('boom'));
      }
    });
  }
});

test('the record has the causes, the context and the dump, and follows all that was queued', async (t) => {
  const program = await run(
    t,
    `log.configure({ redact: ['token'], outputs: [{ type: 'file', path: 'app.log', delivery: 'async', flushEvery: '1h' }] });
    captureCrashes();
    captureCrashes();
    log.info('before');
    withContext({ order: 7, token: 'hush' }, () => {
      deadline('checkout', '1h');
      setTimeout(() => { throw new Error('boom', { cause: new TypeError('root') }); });
    });`,
  );
  const [before, crash, ...rest] = recordsIn(program.read('app.log'));
  assert.deepEqual([before.msg, crash.msg, rest], ['before', 'Uncaught exception: boom', []]);
  assert.deepEqual([crash.err.cause.type, crash.order, crash.handled], ['TypeError', 7, false]);
  assert.deepEqual(crash.dump.groups[0].tasks[0].fields, { order: 7, token: '[Redacted]' });
});

test('once stopped, it leaves no listener behind', async (t) => {
  const program = await run(
    t,
    `const count = () => process.eventNames().map((name) => process.listenerCount(name)).join();
    ${ON_REJECTION}
    const before = count();
    captureCrashes({ signals: true })();
    console.log(count() === before);
    ${THROW}`,
  );
  assert.deepEqual([program.stdout, program.ending.code], ['true\n', 1]);
});

/** An output that needs the event loop, and more time than one flush would give it. */
const SLOW_OUTPUT = `log.configure({ exitTimeout: 20, onError() {}, outputs: [{ type: 'custom',
  async write(line) { await sleep(150); fs.appendFileSync('sent.log', line.trim() + '\\n'); } }] });`;

test('grace lets an output that needs the event loop finish', async (t) => {
  const [hasty, patient] = await Promise.all(
    ['{}', "{ grace: '1h' }"].map((options) => run(t, `${SLOW_OUTPUT} captureCrashes(${options}); ${THROW}`)),
  );
  assert.deepEqual([hasty.read('sent.log'), hasty.ending.code], ['', 1]);
  assert.deepEqual([recordsIn(patient.read('sent.log'))[0].level, patient.ending.code], ['fatal', 1]);
});

test('with grace the crash mail goes out, though the server is slow and a digest is not yet due', async (t) => {
  const mails = [];
  const server = new SMTPServer({
    authOptional: true,
    disableReverseLookup: true,
    disabledCommands: ['STARTTLS'],
    closeTimeout: 1,
    onConnect: (_, accept) => setTimeout(accept, 200),
    onData: (stream, _, done) => simpleParser(stream).then((mail) => done(null, String(mails.push(mail)))),
  });
  server.on('error', () => {});
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.after(() => new Promise((resolve) => server.close(resolve)));
  const { ending } = await run(
    t,
    `log.configure({ exitTimeout: 20, outputs: [{ type: 'smtp', url: 'smtp://127.0.0.1:${server.server.address().port}',
      from: 'app@example.test', to: 'ops@example.test', digest: { every: '1h' } }] });
    captureCrashes({ grace: '1m' });
    log.error('earlier');
    while (log.stats().smtp.written === 0) await sleep(5);
    deadline('checkout', '1h');
    ${THROW}`,
  );
  assert.deepEqual([ending.code, mails.length], [1, 2]);
  assert.match(mails[1].subject, /^FATAL .*Uncaught exception: boom$/);
  assert.match(mails[1].text, /checkout/);
});

const HUNG_OUTPUT = `log.configure({ exitTimeout: '1h', onError() {},
  outputs: [{ type: 'console' }, { type: 'custom', write: () => new Promise(() => {}) }] });`;

test('grace is a limit, and what happens during it cannot change the end', async (t) => {
  const [hung, exiting] = await Promise.all([
    run(t, `${HUNG_OUTPUT} captureCrashes({ grace: 100 }); ${THROW} setTimeout(() => { throw 'second'; });`),
    run(t, `${HUNG_OUTPUT} captureCrashes({ grace: '1h' }); ${THROW} setTimeout(() => process.exit(0));`),
  ]);
  assert.deepEqual([hung.ending.code, exiting.ending.code], [1, 1]);
  assert.deepEqual(
    hung.records().map(({ level, err }) => `${level} ${err.message ?? err}`),
    ['fatal boom', 'error second'],
  );
  assert.match(hung.stderr, /Error: boom/);
});

const BUFFERED = `log.configure({ outputs: [{ type: 'file', path: 'app.log', delivery: 'async', flushEvery: '1h' }] });`;
const WAIT = "log.info('last'); const alive = setInterval(() => {}, 1000); console.log('ready');";

async function signalled(t, code, signal) {
  const program = start(t, code);
  await until(() => program.stdout.includes('ready'));
  program.child.kill(signal);
  return program;
}

const HANDLERS = {
  'no handler': () => '',
  'a handler that exits': (signal) => `process.on('${signal}', () => process.exit(4));`,
  'a handler that winds down': (signal) => `process.once('${signal}', () => setTimeout(clearInterval, 20, alive));`,
  'a handler put first': (signal) => `process.prependOnceListener('${signal}', () => clearInterval(alive));`,
  'a handler that acts only when alone': (signal) => `process.on('${signal}', function own() {
    if (process.listenerCount('${signal}') === 1) process.off('${signal}', own).kill(process.pid, '${signal}'); });`,
};

describe('a signal flushes, and ends the process as in plain Node', { skip: process.platform === 'win32' }, () => {
  for (const [name, handlerFor] of Object.entries(HANDLERS)) {
    for (const signal of name === 'no handler' ? ['SIGTERM', 'SIGINT', 'SIGHUP'] : ['SIGTERM']) {
      test(`${signal} with ${name}`, async (t) => {
        const [plain, captured] = await Promise.all(
          ['', 'captureCrashes({ signals: true });'].map((setup) =>
            signalled(t, BUFFERED + setup + handlerFor(signal) + WAIT, signal),
          ),
        );
        assert.deepEqual(await captured.ended, await plain.ended);
        assert.match(captured.read('app.log'), /"last"/);
      });
    }
  }

  test('a second signal, after a handler for the first alone', async (t) => {
    const handler = "process.once('SIGINT', () => setImmediate(() => { log.info('again'); console.log('heard'); }));";
    const program = await signalled(t, `${BUFFERED} captureCrashes({ signals: true }); ${handler} ${WAIT}`, 'SIGINT');
    await until(() => program.stdout.includes('heard'));
    assert.match(program.read('app.log'), /"last"/);
    program.child.kill('SIGINT');
    assert.deepEqual(await program.ended, { code: null, signal: 'SIGINT' });
    assert.match(program.read('app.log'), /"again"/);
  });

  test('with grace', async (t) => {
    const code = `${SLOW_OUTPUT} captureCrashes({ signals: true, grace: '1h' }); ${WAIT}`;
    const program = await signalled(t, code, 'SIGTERM');
    assert.deepEqual(await program.ended, { code: null, signal: 'SIGTERM' });
    assert.match(program.read('sent.log'), /"last"/);
  });

  test('a second signal of any kind ends the grace', async (t) => {
    const code = `${HUNG_OUTPUT} captureCrashes({ signals: true, grace: '1h' });
      setInterval(() => process.listenerCount('SIGTERM') === 0 && console.log('in grace'), 5); ${WAIT}`;
    const program = await signalled(t, code, 'SIGTERM');
    await until(() => program.stdout.includes('in grace'));
    program.child.kill('SIGINT');
    assert.deepEqual(await program.ended, { code: null, signal: 'SIGINT' });
  });

  test('what an exit would still have logged is logged', async (t) => {
    const code = `${BUFFERED} captureCrashes({ signals: true }); log.writable('info').write('half a line'); ${WAIT}`;
    const program = await signalled(t, code, 'SIGTERM');
    assert.deepEqual(await program.ended, { code: null, signal: 'SIGTERM' });
    assert.match(program.read('app.log'), /"half a line"/);
  });

  test('no handler is installed unless asked for', async (t) => {
    const { ending, stdout } = await run(t, "captureCrashes(); console.log(process.listenerCount('SIGINT'));");
    assert.deepEqual([ending, stdout], [CLEAN_END, '0\n']);
  });
});
