import assert from 'node:assert/strict';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { createLogger } from 'lastline';
import { scratch } from '../support/scratch.mjs';
import { jsonLines, messagesIn, recording, run } from './harness.mjs';

const cyclicGroup = { outputs: [] };
cyclicGroup.outputs.push(cyclicGroup);

const BAD_CONFIGS = [
  [{ levle: 'info' }, /levle is not a known key\. Did you mean "level"\?/],
  [{ level: 'inof' }, /level is "inof"; expected one of finest.*Did you mean "info"/],
  [{ level: { min: 'error', max: 'info' } }, /level is empty/],
  [{ loggers: { 'a.b': 3 } }, /loggers\["a\.b"\] is 3/],
  [{ outputs: [{ type: 'fiel' }] }, /outputs\[0\]\.type is "fiel".*Did you mean "file"/],
  [{ outputs: [{ outputs: [{ type: 'file' }] }] }, /outputs\[0\]\.outputs\[0\]\.path is missing/],
  [{ outputs: [{ type: 'console', buffer: '1 lot' }] }, /outputs\[0\]\.buffer is "1 lot"; expected a size/],
  [
    {
      outputs: [
        { type: 'memory', id: 'a' },
        { type: 'console', id: 'a' },
      ],
    },
    /outputs\[1\]\.id is "a"/,
  ],
  [{ redact: [{ pattern: '(' }] }, /redact\[0\] is wrong/],
  [{ format: 'jason', delivery: 'fast' }, /format is "jason".*delivery is "fast"/s],
  [{ sample: { info: 2 } }, /sample\.info is 2; expected a number from 0 to 1/],
  [{ loggers: { auth: 'verbose' } }, /loggers\.auth is "verbose"/],
  [Promise.resolve({}), /it is a Promise; expected an object/],
  [{ level: new Set(['error']) }, /level is a Set/],
  [{ loggers: new Map([['a', 'debug']]) }, /loggers is a Map/],
  [{ redact: [/x*/, { pattern: 'a|' }] }, /redact\[0\] matches an empty text.*redact\[1\] matches/s],
  [cyclicGroup, /nested over 64 deep/],
  [null, /it is null; expected an object/],
];

for (const [config, message] of BAD_CONFIGS) {
  test(`a wrong config says: ${message.source}`, () => assert.throws(() => createLogger(config), message));
}

test('a wrong config opens nothing', (t) => {
  const path = join(scratch(t), 'app.log');
  assert.throws(() => createLogger({ outputs: [{ type: 'file', path }, { type: 'nope' }] }));
  assert.equal(existsSync(path), false);
});

test('a config that cannot be opened changes nothing', (t) => {
  const blocker = join(scratch(t), 'file');
  writeFileSync(blocker, '');
  const { log, messages } = recording();
  const custom = { type: 'custom', write: t.mock.fn(), close: t.mock.fn() };
  const outputs = [custom, { type: 'file', path: join(blocker, 'app.log') }];
  assert.throws(
    () => log.configure({ level: 'silent', outputs }),
    /Cannot open outputs\[1\] \(file\): .*(ENOTDIR|EEXIST)/,
  );
  log.info('still here');
  assert.deepEqual(messages(), ['still here']);
  assert.equal(custom.close.mock.callCount(), 0);
});

test('unchanged outputs stay open with their counts, and removed ones are closed', async (t) => {
  const [kept, removed] = [0, 1].map(() => ({ type: 'custom', write: t.mock.fn(), close: t.mock.fn() }));
  const { log, messages } = recording({ outputs: [{ type: 'memory' }, removed, kept] });
  log.info('before');
  log.configure((old) => ({ ...old, level: 'debug', outputs: [old.outputs[0], { ...kept }] }));
  log.debug('after');
  await log.flush();
  assert.deepEqual(messages(), ['before', 'after']);
  assert.deepEqual(log.stats().memory, { written: 2, queued: 0, dropped: 0, failed: 0 });
  assert.deepEqual(
    [kept, removed].map(({ write, close }) => [write.mock.callCount(), close.mock.callCount()]),
    [
      [2, 0],
      [1, 1],
    ],
  );
});

test('changing a config object afterwards changes nothing', () => {
  const config = { level: 'info', outputs: [{ type: 'memory', names: [''] }] };
  const log = createLogger(config);
  config.outputs[0].names[0] = 'other';
  log.info('a');
  assert.equal(log.memory().lines.length, 1);
});

test('no line is lost or reordered while the config changes under load', async (t) => {
  const path = join(scratch(t), 'app.log');
  const variants = [
    { delivery: 'async' },
    { delivery: 'adaptive' },
    { delivery: 'async', buffer: '8KB' },
    { delivery: 'sync' },
  ];
  const log = createLogger({ outputs: [] });
  const expected = Array.from({ length: 20_000 }, (_, index) => String(index));
  for (const [index, message] of expected.entries()) {
    if (index % 1000 === 0) log.configure({ outputs: [{ type: 'file', path, ...variants[(index / 1000) % 4] }] });
    log.info(message);
  }
  await log.close();
  assert.deepEqual(messagesIn(path), expected);
});

test('outputs and loggers with one destination keep their order', async (t) => {
  const folder = scratch(t);
  const path = join(folder, 'app.log');
  const one = createLogger({
    outputs: [
      { type: 'file', path, delivery: 'async', level: ['info'] },
      { type: 'file', path: `${folder}/./app.log`, delivery: 'async', level: 'warn', format: 'pino' },
    ],
  });
  const other = createLogger({ outputs: [{ type: 'file', path }] });
  const expected = Array.from({ length: 3000 }, (_, index) => String(index));
  for (const [index, message] of expected.entries()) [one.info, one.warn, other.info][index % 3](message);
  await one.close();
  other.info('last');
  await other.close();
  assert.deepEqual(messagesIn(path), [...expected, 'last']);
});

test('after close, records go to stderr, still redacted', (t) => {
  const path = join(scratch(t), 'app.log');
  const { stdout, stderr } = run(`
    log.configure({ redact: ['key'], outputs: [{ type: 'file', path: ${JSON.stringify(path)} }] });
    const child = log.child({});
    child.info('in');
    log[Symbol.asyncDispose]().then(() => log.close()).then(() => {
      child.info('late', { key: 1 });
      console.log(JSON.stringify([log.stats(), typeof child.close]));
    });`);
  assert.equal(jsonLines(readFileSync(path, 'utf8')).length, 1);
  assert.deepEqual(
    jsonLines(stderr).map(({ msg, key }) => [msg, key]),
    [['late', '[Redacted]']],
  );
  assert.deepEqual(JSON.parse(stdout), [{ file: { written: 1, queued: 0, dropped: 0, failed: 0 } }, 'undefined']);
});

test('import and require give the same logger', async () => {
  const { createRequire } = await import('node:module');
  assert.equal(createRequire(import.meta.url)('lastline').log, (await import('lastline')).log);
});

test('a closed logger is collected, even one that has logged since', () => {
  const { stdout, stderr } = run(`
    require('node:v8').setFlagsFromString('--expose-gc');
    const collect = require('node:vm').runInNewContext('gc');
    async function use() {
      const onError = () => {};
      const job = createLogger({ onError, outputs: [{ type: 'memory' }] });
      await job.close();
      job.info('late');
      return new WeakRef(onError);
    }
    use().then(async (first) => {
      await use();
      for (let tries = 0; tries < 20 && first.deref(); tries++) {
        await new Promise((resolve) => setTimeout(resolve));
        collect();
      }
      console.log(typeof first.deref());
    });`);
  assert.equal(stdout, 'undefined\n');
  assert.equal(jsonLines(stderr).length, 2);
});

test('a process whose directory is gone still logs', { skip: process.platform === 'win32' }, (t) => {
  const folder = JSON.stringify(scratch(t));
  const { stdout } = run(`process.chdir(${folder}); require('node:fs').rmdirSync(${folder}); log.info('here');`);
  assert.equal(jsonLines(stdout)[0].msg, 'here');
});

test('a change of delivery neither closes a custom output nor empties a memory', () => {
  const close = () => assert.fail('closed');
  const { log, messages, problems } = recording({
    outputs: [{ type: 'memory' }, { type: 'custom', write() {}, close }],
  });
  log.info('before');
  log.configure((old) => ({ ...old, delivery: 'durable', buffer: '8KB', exitTimeout: 5 }));
  log.info('after');
  assert.deepEqual([messages(), problems, log.stats().custom.written], [['before', 'after'], [], 2]);
});

test('custom outputs that are instances of one class are told apart', () => {
  const events = [];
  class Named {
    type = 'custom';
    #name;
    constructor(name) {
      this.#name = name;
    }
    write() {
      events.push(`write ${this.#name}`);
    }
    close() {
      events.push(`close ${this.#name}`);
    }
  }
  const log = createLogger({ outputs: [new Named('a')] });
  const second = Object.freeze(new Named('b'));
  log.configure({ outputs: [second] });
  log.info('m');
  createLogger({ outputs: [second, { level: 'error', outputs: [second] }] }).error('m');
  assert.deepEqual(events, ['close a', 'write b', 'write b', 'write b']);
});
