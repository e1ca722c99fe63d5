import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { transformSync } from 'esbuild';
import { scratch } from '../support/scratch.mjs';
import { jsonLines, recording, run } from './harness.mjs';

const LEVELS = ['finest', 'fine', 'trace', 'debug', 'info', 'warn', 'error', 'fatal'];
const enabledOn = (logger) => LEVELS.filter((level) => logger.enabled(level));

test('a level is a threshold, a list or a range', () => {
  const cases = [
    [undefined, LEVELS.slice(4)],
    ['warning', LEVELS.slice(5)],
    ['critical', ['fatal']],
    ['off', []],
    [
      ['trace', 'error'],
      ['trace', 'error'],
    ],
    [{ min: 'debug', max: 'warn' }, ['debug', 'info', 'warn']],
    [{ max: 'fine' }, ['finest', 'fine']],
  ];
  for (const [level, expected] of cases) {
    const { log, messages } = recording({ level });
    for (const name of LEVELS) log[name](name);
    assert.deepEqual(messages(), expected);
    assert.deepEqual(enabledOn(log), expected);
    assert.equal(log.level, expected[0] ?? 'silent');
  }
});

test("a logger's own level beats its parent's, then its name's, then the root's", () => {
  const { log } = recording({ level: 'error', loggers: { shop: 'warn', 'shop.db': 'debug' } });
  const shop = log.named('shop');
  const request = shop.named('db').named('pool').child({}, { level: '' });
  const levels = () => [log, log.named('shopping'), shop, request].map(({ level }) => level);
  assert.deepEqual(levels(), ['error', 'error', 'warn', 'debug']);
  shop.level = 'fatal';
  assert.deepEqual(levels(), ['error', 'error', 'fatal', 'fatal']);
  request.level = 'trace';
  shop.level = undefined;
  log.level = 'info';
  assert.deepEqual(levels(), ['info', 'info', 'warn', 'trace']);
  log.configure((old) => {
    assert.equal(old.level, 'info');
    return old;
  });
  assert.throws(() => Object.assign(log, { level: 'dbug' }), /Did you mean "debug"/);
});

test('groups narrow by level and name, and hand their format down', () => {
  const { log, lines, messages } = recording({
    outputs: [
      { id: 'all', type: 'memory' },
      { id: 'unnamed', type: 'memory', names: [''] },
      { id: 'others', type: 'memory', names: ['!shop'] },
      {
        level: 'warn',
        names: ['shop', '!shop.noisy'],
        format: ({ message }) => message,
        outputs: [
          { id: 'shop', type: 'memory', level: 'debug' },
          { outputs: [{ id: 'errors', type: 'memory', level: 'error', format: 'json' }] },
        ],
      },
    ],
  });
  log.error('root');
  log.named('shop').info('info');
  log.named('shop.db').warn('warn');
  log.named('shop').error('error');
  log.named('shop.noisy.deep').error('noisy');
  assert.deepEqual(messages('all'), ['root', 'info', 'warn', 'error', 'noisy']);
  assert.deepEqual(messages('unnamed'), ['root']);
  assert.deepEqual(messages('others'), ['root']);
  assert.deepEqual(lines('shop'), ['warn\n', 'error\n']);
  assert.deepEqual(messages('errors'), ['error']);
});

test('callers rules override the level, at the top and on an output', () => {
  const { log, messages } = recording({
    callers: [
      { file: '*/logger/routing.test.mjs', function: 'bill*', level: 'trace' },
      { function: 'chatty', level: 'error' },
    ],
    outputs: [
      { id: 'all', type: 'memory' },
      { id: 'few', type: 'memory', level: 'error', callers: [{ function: 'billing', level: 'debug' }] },
    ],
  });
  const own = log.child({}, { level: 'fatal' });
  function billing() {
    own.trace('trace');
    own.debug('debug');
    return own.enabled('trace');
  }
  function chatty() {
    log.warn(() => assert.fail('not wanted'));
  }
  assert.equal(billing(), true);
  chatty();
  log.debug('elsewhere');
  log.warn('warn');
  assert.equal(log.enabled('trace'), false);
  assert.deepEqual(messages('all'), ['trace', 'debug', 'warn']);
  assert.deepEqual(messages('few'), ['debug']);
});

test('the call site is taken only for the levels that need it, and can skip wrappers', (t) => {
  const { log, parsed } = recording({ source: 'warn' });
  const capture = t.mock.method(Error, 'captureStackTrace');
  log.info('plain');
  assert.equal(capture.mock.callCount(), 0);
  capture.mock.restore();
  const wrapped = log.child({}, { callerSkip: 1 });
  const wrapper = () => wrapped.warn('wrapped');
  function caller() {
    log.warn('direct');
    wrapper();
    log.warnf('printf');
    log.failure('failure');
    log.printer('warn')('printer');
  }
  caller();
  const [, ...sources] = parsed().map(({ source }) => source);
  const file = fileURLToPath(import.meta.url);
  assert.deepEqual(
    sources,
    sources.map((_, index) => ({ file, line: sources[0].line + index, function: 'caller' })),
  );
});

test('call sites follow source maps when Node has them on', (t) => {
  const folder = scratch(t);
  const entry = JSON.stringify(createRequire(import.meta.url).resolve('lastline'));
  const source = `interface A {\n}\n\nconst { log } = require(${entry});\nlog.configure({ source: true });\nlog.info('here' as string);`;
  writeFileSync(
    join(folder, 'app.js'),
    transformSync(source, { loader: 'ts', sourcemap: 'inline', sourcefile: 'app.ts' }).code,
  );
  const { stdout } = spawnSync(process.execPath, ['--enable-source-maps', join(folder, 'app.js')], {
    encoding: 'utf8',
  });
  assert.deepEqual(jsonLines(stdout)[0].source, { file: join(folder, 'app.ts'), line: 6 });
});

test('loggers made before the config follow it, and LOG_LEVEL lies over every config', () => {
  const { stdout, stderr } = run(
    `const db = log.named('shop.db').child({ a: 1 });
     db.trace('1');
     log.configure({ level: 'debug', loggers: { 'shop.db': 'error' }, fields: { b: 2 } });
     db.trace('2'); log.info('no'); log.warn('3');
     log.level = 'info'; log.info('4');
     createLogger().info('5');`,
    { LOG_LEVEL: ' WARN, shop.db=trace' },
  );
  assert.deepEqual(
    jsonLines(stdout).map(({ msg, b }) => msg + (b ?? '')),
    ['1', '22', '32', '42', '5'],
  );
  assert.equal(stderr, '');
});

test('LOG_FORMAT sets the default format, and bad values only warn', () => {
  assert.equal(jsonLines(run(`log.info('a')`, { LOG_FORMAT: 'pino' }).stdout)[0].level, 30);
  const { stdout, stderr, status } = run(`log.info('a')`, { LOG_LEVEL: 'dbug', LOG_FORMAT: 'jsno' });
  assert.equal(status, 0);
  assert.equal(jsonLines(stdout)[0].msg, 'a');
  assert.match(stderr, /LOG_LEVEL.*Did you mean "debug".*LOG_FORMAT.*Did you mean "json"/s);
});

test('names that come from data do not break routing', () => {
  const { log, messages } = recording({ loggers: { 'user.9000': 'debug' } });
  const early = log.named('early');
  early.debug('no');
  for (let id = 0; id < 10_000; id++) log.named(`user.${id}`).debug(String(id));
  log.level = 'debug';
  early.debug('yes');
  log.named('__proto__').named('constructor').debug('odd');
  assert.deepEqual(messages(), ['9000', 'yes', 'odd']);
});
