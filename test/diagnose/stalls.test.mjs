import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { transformSync } from 'esbuild';
import { until } from '../support/until.mjs';
import { CLEAN_END, recordsIn, run, scratch, start, startFile } from './helpers.mjs';

const BLOCKED = /^The event loop has been blocked for \d+ ms/;
const RECOVERED = /^The event loop is running again/;
const WATCH = 'watchStalls({ threshold: 400 });';

/** Each blocks until the test makes a file, so that what it has seen by then was written during the stall. */
const SPIN = "function spin() { while (!fs.existsSync('go')); fs.rmSync('go'); }";
const WAIT = `function wait() {
  while (!fs.existsSync('go')) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20); }`;
const release = ({ directory }) => writeFileSync(join(directory, 'go'), '');

const CONTAINER = ['unshare', '--pid', '--kill-child'];
const hasNoContainers = spawnSync(CONTAINER[0], [...CONTAINER.slice(1), 'true']).status !== 0;

describe('watchStalls', { concurrency: 2 }, () => {
  test('each stall gets one report with the stack while it lasts, and one when it is over', async (t) => {
    const program = start(t, `${WATCH}\n${SPIN}\n${WAIT}\nspin(); await sleep(100); await sleep(100); wait();`);
    const first = await program.logged(BLOCKED);
    assert.match(first.msg, /, at .*main\.mjs:2$/);
    assert.match(first.stack, /at spin \(.*main\.mjs:2:\d+\)\n +at .*main\.mjs:5:1/);
    assert.ok(first.blockedFor >= 400);
    await sleep(300);
    assert.equal(program.records().length, 1);
    release(program);
    await program.logged(/blocked.*main\.mjs:4$/);
    release(program);
    assert.deepEqual([await program.ended, program.stderr], [CLEAN_END, '']);
    const records = program.records();
    assert.deepEqual(
      records.map(({ level }) => level),
      ['error', 'warn', 'error', 'warn'],
    );
    assert.match(records[1].msg, RECOVERED);
    assert.ok(records[1].blockedFor > first.blockedFor);
    assert.equal(records[1].stack, first.stack);
  });

  test('a native call is reported with no stack, and a hang that follows it is named while it lasts', async (t) => {
    const program = start(
      t,
      `${WATCH}\nfs.readSync(0, Buffer.alloc(1));\nfunction hang() { while (!fs.existsSync('go')); } hang();`,
    );
    assert.equal((await program.logged(BLOCKED)).stack, undefined);
    program.child.stdin.end('x');
    assert.match((await program.logged(/^The event loop has now been blocked/)).stack, /at hang .*main\.mjs:3:/);
    release(program);
    assert.deepEqual([await program.ended, program.stderr], [CLEAN_END, '']);
    const [, , recovery, ...rest] = program.records();
    assert.deepEqual([RECOVERED.test(recovery.msg), rest], [true, []]);
    assert.match(recovery.stack, /main\.mjs:[23]:/);
  });

  test("the report keeps to the config's size limit", async (t) => {
    const program = start(
      t,
      `log.configure({ limits: { size: 1024 } }); ${WATCH} ${WAIT}
      const descendIntoAVeryDeepCall = (depth) => (depth === 0 ? wait() : descendIntoAVeryDeepCall(depth - 1));
      descendIntoAVeryDeepCall(40);`,
    );
    assert.match((await program.logged(BLOCKED)).stack, /descendIntoAVeryDeepCall/);
    assert.ok(Buffer.byteLength(program.stdout) <= 1024, program.stdout);
  });

  test('it follows the config: formats, levels, names, fields, redaction and the order of lines', async (t) => {
    const program = start(
      t,
      `watchStalls({ threshold: 400, logger: log.named('loop').child({ zone: 'b' }) });
      log.configure({ fields: { service: 'shop', token: 'hush' }, redact: ['token', /wait/], outputs: [
        { type: 'file', path: 'json.log', delivery: 'async', flushEvery: '1h' },
        { type: 'file', path: 'function.log', format: (record) => record.message },
        { type: 'file', path: 'fatal.log', level: 'fatal' },
        { type: 'memory' },
        { type: 'console', format: { pattern: '{LEVEL} {line} {message}' } },
      ] });
      log.info('before');
      ${WAIT} wait();`,
    );
    await until(() => /^ERROR.*\n/m.test(program.stdout));
    assert.match(program.stdout, /^ERROR 11 The event loop has been blocked/m);
    const [before, { level, logger, service, token, zone, stack }] = recordsIn(program.read('json.log'));
    assert.deepEqual(
      [before.msg, level, logger, service, token, zone],
      ['before', 'error', 'loop', 'shop', '[Redacted]', 'b'],
    );
    assert.match(stack, /at \[Redacted\] /);
    assert.match(recordsIn(program.read('function.log'))[0].msg, BLOCKED);
    assert.deepEqual([program.read('fatal.log'), program.stderr], ['', '']);
  });

  for (const delivery of ['async', 'durable']) {
    test(`the report rotates a full ${delivery} file, after the queued lines, and a restart adds nothing`, async (t) => {
      const configure = `log.configure({ outputs: [
        { type: 'file', path: 'logs/app.log', delivery: '${delivery}', flushEvery: '1h', rotate: { lines: 3 } }] });`;
      const killed = await run(
        t,
        `${configure} watchStalls({ threshold: 400, killAfter: 400 });
        for (const n of [1, 2, 3]) log.info(n);
        fs.readSync(0, Buffer.alloc(1));`,
      );
      assert.deepEqual([killed.ending.signal, killed.stderr], ['SIGKILL', '']);
      writeFileSync(
        join(killed.directory, 'again.mjs'),
        `import { log } from 'lastline'; ${configure} log.warn('up');`,
      );
      assert.deepEqual(await startFile(t, 'again.mjs', { cwd: killed.directory }).ended, CLEAN_END);
      const files = readdirSync(join(killed.directory, 'logs')).filter((name) => /^app.*\.log$/.test(name));
      assert.deepEqual(files.map((name) => recordsIn(killed.read(`logs/${name}`)).map(({ level }) => level)).sort(), [
        ['error', 'fatal', 'warn'],
        ['info', 'info', 'info'],
      ]);
    });
  }

  test('a config that is set long after the start is followed too', async (t) => {
    const configure = "log.configure({ outputs: [{ type: 'file', path: 'late.log' }] });";
    const program = start(t, `${WATCH} await sleep(800); ${configure} ${WAIT} wait();`);
    assert.match((await until(() => recordsIn(program.read('late.log'))[0])).msg, BLOCKED);
  });

  test('with no console or file to write to, the report goes to stderr', async (t) => {
    const program = start(t, `log.configure({ outputs: [{ type: 'memory' }] }); ${WATCH} ${WAIT} wait();`);
    assert.match((await until(() => recordsIn(program.stderr)[0])).stack, /at wait/);
  });

  test('a program that is stuck writing to its own log is reported on stderr', async (t) => {
    const program = start(t, `${WATCH} for (;;) log.error('x'.repeat(1000));`);
    program.child.stdout.pause();
    assert.match((await until(() => recordsIn(program.stderr)[0])).msg, BLOCKED);
  });

  test('killAfter writes a fatal record and all that was queued, and ends even a native call', async (t) => {
    const { ending, records, read } = await run(
      t,
      `log.configure({ outputs: [{ type: 'console' },
        { type: 'file', path: 'info.log', level: ['info'], delivery: 'async', flushEvery: '1h' }] });
      watchStalls({ threshold: 50, killAfter: 100 });
      log.info('before');
      fs.readSync(0, Buffer.alloc(1));`,
    );
    assert.deepEqual(ending, { code: null, signal: 'SIGKILL' });
    assert.deepEqual(
      records().map(({ level }) => level),
      ['info', 'error', 'fatal'],
    );
    assert.match(read('info.log'), /"before"/);
  });

  test('killAfter ends the first process of a container, which ignores SIGKILL', {
    skip: hasNoContainers,
  }, async (t) => {
    const code = `log.info(process.pid); watchStalls({ threshold: 50, killAfter: 100 }); /^(a+)+$/.test('a'.repeat(64) + '!');`;
    const { ending, records } = await run(t, code, { launcher: CONTAINER });
    assert.deepEqual([ending.code, records()[0].msg, records().at(-1).level], [137, '1', 'fatal']);
  });

  test('there is no alarm when idle, or for SIGSTOP', { skip: process.platform === 'win32' }, async (t) => {
    const program = start(
      t,
      "watchStalls({ threshold: 1000, killAfter: 1000 }); process.stdin.resume(); log.info('up');",
    );
    await program.logged(/up/);
    await sleep(1500);
    program.child.kill('SIGSTOP');
    await sleep(1500);
    program.child.kill('SIGCONT');
    await sleep(300);
    program.child.stdin.end();
    assert.deepEqual([await program.ended, program.records().length], [CLEAN_END, 1]);
  });

  test('once stopped it reports nothing', async (t) => {
    const block = 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1000);';
    const { ending, stdout } = await run(t, `${WATCH} const stop = ${WATCH} stop(); ${block}`);
    assert.deepEqual([ending, stdout], [CLEAN_END, '']);
  });

  test('the stack follows source maps when they are on', async (t) => {
    const cwd = scratch(t);
    const source = `import { watchStalls } from 'lastline/diagnose';\n${WATCH}\ntype Gone = 1;\n\nfor (;;) Math.random();`;
    const options = { loader: 'ts', sourcefile: 'app.ts', sourcemap: 'inline', minify: true };
    writeFileSync(join(cwd, 'app.mjs'), transformSync(source, options).code);
    const program = startFile(t, 'app.mjs', { cwd, flags: ['--enable-source-maps'] });
    assert.match((await program.logged(BLOCKED)).msg, /app\.ts:5$/);
  });

  test("a debugger's breakpoint is no stall, and is not resumed", async (t) => {
    const debuggerThread = `const session = new (require('node:inspector').Session)();
      const fs = require('node:fs');
      session.connectToMainThread();
      setInterval(() => {}, 1000);
      session.post('Debugger.enable', () => require('node:worker_threads').parentPort.postMessage('attached'));
      session.once('Debugger.paused', () => setTimeout(() => { fs.writeFileSync('go', ''); session.disconnect(); }, 2500));`;
    const { ending, records } = await run(
      t,
      `import { Worker } from 'node:worker_threads';
      const worker = new Worker(${JSON.stringify(debuggerThread)}, { eval: true });
      await new Promise((attached) => worker.once('message', attached));
      watchStalls({ threshold: 1000, killAfter: 1000 });
      debugger;
      log.info('resumed', { byItsOwner: fs.existsSync('go') });
      await worker.terminate();`,
    );
    assert.deepEqual([ending, records().map(({ byItsOwner }) => byItsOwner)], [CLEAN_END, [true]]);
  });
});
