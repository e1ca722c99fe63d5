import assert from 'node:assert/strict';
import { test } from 'node:test';
import { createLogger } from 'lastline';
import { recordLogs } from 'lastline/testing';
import { node, ROOT } from './support/project.mjs';
import { recording } from './support/recording.mjs';

test('patterns match messages, names and parts of fields', () => {
  const { logger, logs } = recording({ redact: ['card'] });
  const [err, at] = [new Error('declined'), new Date(0)];
  logger.named('pay').error('payment failed', { err, at, card: '4111', order: { id: 7, items: ['a', { n: 1 }] } });
  const matching = [
    'payment failed',
    /fail/g,
    { level: 'error', name: 'pay', message: undefined },
    { fields: { err, at, card: '[Redacted]', absent: undefined } },
    { fields: { order: { id: (id) => id > 6, items: [/a/, {}] } } },
  ];
  const others = [
    'payment',
    { level: 'warn' },
    { name: '' },
    { fields: { order: { id: '7' } } },
    { fields: { order: { items: ['a'] } } },
    { fields: { at: new Date(1) } },
    { fields: { err: new Error('other') } },
    { fields: { card: undefined } },
  ];
  for (const pattern of matching) assert.equal(logs.assertLogged(pattern), logs.assertLogged(pattern, { times: 1 }));
  for (const pattern of others) assert.deepEqual(logs.filter(pattern), [], pattern);
});

test('a failure says what was expected and what was logged, from the line of the test', () => {
  const { logger, logs } = recording();
  assert.throws(() => logs.assertLogged('paid'), {
    message: "Expected a record matching 'paid', and found 0. Nothing was logged.",
  });
  logger.named('shop').warn('slow', { ms: 12 });
  assert.throws(() => logs.assertLogged({ level: 'warn' }, { times: 2 }), {
    name: 'AssertionError',
    message: "Expected 2 records matching { level: 'warn' }, and found 1. Logged:\n  warn  shop 'slow' { ms: 12 }",
    stack: /\}\n +at .*recorder\.test\.mjs/,
  });
  assert.throws(() => logs.assertNotLogged(/sl/), {
    message: /^Expected no record matching \/sl\/\. Found:\n {2}warn/,
  });
});

test('a pattern that could never match is refused', () => {
  const { logger, logs } = recording();
  logger.info('x', { tags: new Set() });
  assert.throws(() => logs.assertNotLogged({ msg: 'x' }), /msg is not a known key/);
  assert.throws(() => logs.assertNotLogged({ level: 'eror' }), /"error"/);
  assert.throws(() => logs.assertNotLogged({ fields: { tags: new Set() } }), /can never match/);
  assert.throws(() => recordLogs({ logger: logger.child({}) }), /createLogger/);
});

test('waitFor finds a past or a future record, and gives up in time', async () => {
  const { logger, logs } = recording();
  logger.info('past');
  setImmediate(() => logger.info('future'));
  assert.equal((await logs.waitFor('past')).message, 'past');
  assert.equal((await logs.waitFor('future', { timeout: '30s' })).message, 'future');
  await assert.rejects(logs.waitFor('never', { timeout: 5 }), /No record matching 'never' came within 5 ms/);
});

test("the logger's outputs are silent but open while it is recorded, and get their config back", () => {
  const events = [];
  const output = {
    type: 'custom',
    write: (_line, { message }) => events.push(message),
    close: () => events.push('closed'),
  };
  const logger = createLogger({ outputs: [output] });
  const logs = recordLogs({ logger });
  logger.finest('recorded');
  logger.fatal('recorded');
  logs.stop();
  logs.stop();
  logger.debug('below the level');
  logger.info('written');
  assert.deepEqual(events, ['written']);
  logs.assertLogged('recorded', { times: 2 });
});

test('sampling and throttling do not hide records from a test', () => {
  const { logger, logs } = recording({ sample: { info: 0.01 }, throttle: { limit: 1 } });
  for (let count = 0; count < 10; count++) logger.info('again');
  logs.assertLogged('again', { times: 10 });
});

test('the process-wide logger is recorded whatever LOG_LEVEL says', async () => {
  const code = `const db = require('lastline').log.named('db');
    const logs = require('lastline/testing').recordLogs();
    db.debug('query');
    console.log(logs.assertLogged('query').name);`;
  assert.equal((await node(['-e', code], { cwd: ROOT, env: { LOG_LEVEL: 'silent' } })).stdout, 'db\n');
});
