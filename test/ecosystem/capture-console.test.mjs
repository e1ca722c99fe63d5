import assert from 'node:assert/strict';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { captureConsole } from 'lastline';
import { jsonLines, node, ROOT } from './support/project.mjs';
import { recording } from './support/recording.mjs';

function captured(work, config) {
  const { logger, logs } = recording(config);
  const undo = captureConsole({ logger });
  try {
    work();
  } finally {
    undo();
  }
  return logs;
}

const inChild = (code) => node(['-e', `const { log, captureConsole } = require('lastline');${code}`], { cwd: ROOT });

test("each method has its level, and arguments keep the console's meaning", () => {
  const logs = captured(() => {
    console.log('took %d ms', 12);
    console.info('user %j', { id: 7 });
    console.debug(function never() {
      assert.fail('called');
    });
    console.warn('a', 1, null);
    console.error('failed', new Error('why'));
    console.count('n');
    console.assert(false, 'so');
    console.dir({ id: 7 }, { depth: 0 });
    console.trace('here');
  });
  assert.deepEqual(
    logs.records.map(({ level, message }) => `${level} ${message}`),
    [
      'info took 12 ms',
      'info user {"id":7}',
      'debug [Function: never]',
      'warn a 1 null',
      'error failed',
      'info n: 1',
      'warn Assertion failed: so',
      'info ',
      'trace here',
    ],
  );
  logs.assertLogged({ message: 'failed', fields: { err: { message: 'why' } } });
  logs.assertLogged({ fields: { id: 7, depth: undefined } });
  logs.assertLogged({ message: 'here', fields: { stack: /^Trace\n.*capture-console\.test\.mjs/ } });
});

test("redaction applies, and the call site is the caller's", () => {
  const logs = captured(
    () => {
      console.log('login', { password: 'hunter2' });
      console.log('login %o', { password: 'hunter2' });
    },
    { redact: ['password'], source: true },
  );
  assert.doesNotMatch(JSON.stringify(logs.records), /hunter2/);
  assert.deepEqual(
    logs.records.map(({ source }) => source.file),
    Array(2).fill(fileURLToPath(import.meta.url)),
  );
});

test('a new capture replaces the old one, and undoing restores everything', () => {
  const state = () => [{ ...console }, process.listeners('warning')];
  const before = state();
  const [first, second] = [recording(), recording()];
  const undoFirst = captureConsole({ logger: first.logger });
  const undoSecond = captureConsole({ logger: second.logger });
  undoFirst();
  console.log('one');
  undoSecond[Symbol.dispose]();
  undoSecond();
  assert.deepEqual([first.logs.records.length, second.logs.records.length], [0, 1]);
  assert.deepEqual(state(), before);
});

test('a process warning is logged once, and printed by Node again after the undo', async () => {
  const { stdout, stderr } = await inChild(`
    const undo = captureConsole();
    process.emitWarning('old call', 'DeprecationWarning', 'DEP_X');
    setImmediate(() => { undo(); process.emitWarning('later'); });`);
  assert.deepEqual(
    jsonLines(stdout).map(({ level, msg, err }) => [level, msg, err.type, err.code]),
    [['warn', 'old call', 'DeprecationWarning', 'DEP_X']],
  );
  assert.match(stderr, /^\(node:\d+\) Warning: later/);
});

test('an output that prints to the console reaches the real one', async () => {
  const { stdout, stderr } = await inChild(`
    log.configure({ outputs: [{ type: 'custom', write: (line, record) => console.log('>', record.message) }] });
    captureConsole();
    console.log('captured');
    log.info('direct');`);
  assert.deepEqual([stdout, stderr], ['> captured\n> direct\n', '']);
});
