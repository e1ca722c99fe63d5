import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import Ajv from 'ajv';
import { createLogger } from 'lastline';
import { parseConfig, readConfig } from 'lastline/config';
import { parse as parseYaml } from 'yaml';
import { scratchDirectory } from './support/command.mjs';
import { assertEachMatches, errorsOf, example, examplePath, load } from './support/reading.mjs';

test('YAML and JSON with comments give the same config', () => {
  const config = readConfig(examplePath('lastline.yaml'));
  assert.deepEqual(config, readConfig(pathToFileURL(examplePath('lastline.json'))));
  assert.equal(config.level, 'info');
  assert.deepEqual(config.outputs[1], { type: 'file', path: 'logs/app.log', rotate: { size: '100MB', keep: 14 } });
});

test('reading opens no output', () => {
  const directory = scratchDirectory();
  parseConfig(JSON.stringify({ outputs: [{ type: 'file', path: join(directory, 'logs/app.log') }] }));
  assert.deepEqual(readdirSync(directory), []);
});

test('variables are replaced in values, once, and cannot change the structure', () => {
  Object.assign(process.env, { SHOP_ODD: '", level: ${SHOP_EMPTY}\n', SHOP_EMPTY: '' });
  const { fields } = parseConfig(`fields:
  odd: <\${SHOP_ODD}>
  empty: \${SHOP_EMPTY}
  fallback: \${SHOP_EMPTY:-a b}/\${SHOP_UNSET:-}
  plain: $\${SHOP_ODD} costs $5
  \${SHOP_ODD}: key`);
  const odd = '<", level: ${SHOP_EMPTY}\n>';
  assert.deepEqual(fields, { odd, empty: '', fallback: 'a b/', plain: '${SHOP_ODD} costs $5', '${SHOP_ODD}': 'key' });
});

test('a value takes the type that its key needs', () => {
  Object.assign(process.env, { SHOP_KEEP: '7', SHOP_SOURCE: 'true' });
  const config = parseConfig(`source: \${SHOP_SOURCE}
fields: { keep: "\${SHOP_KEEP}" }
outputs:
  - { type: File, id: 007, path: 2024, mode: 0440, level: " WARN ", rotate: { keep: "\${SHOP_KEEP}" } }`);
  const output = { type: 'file', id: '007', path: '2024', mode: 0o440, level: 'warn', rotate: { keep: 7 } };
  assert.deepEqual(config, { source: true, fields: { keep: '7' }, outputs: [output] });
});

test('a variable that is not set, or not closed, is an error', () => {
  process.env.SHOP_REGION = 'eu';
  assertEachMatches(errorsOf('fields:\n  a: ${SHOP_REGON}\n  b: ${SHOP_REGION\n  c: ${constructor}'), [
    /^2:6: The environment variable SHOP_REGON is not set\. Did you mean "SHOP_REGION"\?/,
    /^3:6: A variable is written/,
    /^4:6: The environment variable constructor is not set/,
  ]);
});

test('every fault is told in one go, with its place and the nearest valid name', () => {
  const text = `levle: info
outputs:
  - type: consol
  - type: file
    level: wran
    format: { pattern: '{mesage}' }
loggers: {}
loggers: {}`;
  assertEachMatches(errorsOf(text), [
    /^1:1: levle is not a known key\. Did you mean "level"\?/,
    /^3:11: outputs\[0\]\.type is "consol".*Did you mean "console"\?/,
    /^4:5: outputs\[1\]\.path is missing/,
    /^5:12: outputs\[1\]\.level is "wran".*Did you mean "warn"\?/,
    /^6:13: .*Did you mean "\{message\}"\?/,
    /^8:1: The key "loggers" is given twice/,
  ]);
});

test('the error names the file, and has its problems as data', () => {
  const path = join(scratchDirectory({ 'log.json': '{\n  "level": "loud"\n}' }), 'log.json');
  assert.throws(
    () => readConfig(path),
    ({ name, message, problems: [{ file, line, column }] }) => {
      assert.deepEqual([name, file, line, column], ['ConfigError', path, 2, 12]);
      return message.startsWith(`${path}:2:12: level is "loud"`);
    },
  );
  assert.throws(() => readConfig(`${path}.gone`), {
    code: 'ENOENT',
    message: /log\.json\.gone: The file cannot be read/,
  });
});

test('outputs that contradict each other are refused as configure would', () => {
  assertEachMatches(errorsOf('outputs:\n- {type: console, id: a}\n- {type: memory, id: a}'), [/^3:22: .*unique id/]);
  const twoModes = 'outputs:\n- {type: file, path: a, mode: 0600}\n- {type: file, path: ./a, mode: 0644}';
  assertEachMatches(errorsOf(twoModes), [/^3:33: .*same destination/]);
});

test('syntax errors have a place', () => {
  assertEachMatches(errorsOf('{\n "level": "info"\n "fields": {"a": "C:\\logs"}\n}'), [/^3:\d+: Invalid JSON/]);
  assertEachMatches(errorsOf('outputs:\n\t- type: console'), [/^2:1: Invalid YAML: Tabs/]);
  assertEachMatches(errorsOf('level: info\n---\nlevel: warn'), [/^2:1: .*one document/]);
  assertEachMatches(errorsOf('# nothing yet\n'), [/^1:1: The config is empty/]);
});

test('YAML can share settings by anchors and merge keys', () => {
  const { outputs } = parseConfig('outputs:\n- &a { type: console, level: warn }\n- { <<: *a, level: error }');
  assert.deepEqual(outputs[1], { type: 'console', level: 'error' });
});

test('"__proto__" is a key like any other', () => {
  assertEachMatches(errorsOf('{"__proto__": {"level": "info"}}'), [/^1:2: __proto__ is not a known key/]);
  assert.deepEqual(Object.keys(parseConfig('fields: { __proto__: { a: 1 } }').fields), ['__proto__']);
});

test("a file uses the application's outputs and verbs by name", async () => {
  const lines = [];
  const config = parseConfig(
    "outputs: [{ type: custom, name: pager, options: { team: ops }, format: { pattern: '{shout:!}' } }]",
    {
      outputs: { pager: ({ team }) => ({ write: (line) => lines.push(team, line) }) },
      verbs: { shout: (mark) => (record) => record.message.toUpperCase() + mark },
    },
  );
  const log = createLogger(config);
  log.info('down');
  await log.close();
  assert.deepEqual(lines, ['ops', 'DOWN!\n']);
});

test('a custom output is not made for a config that is refused', () => {
  const outputs = { pager: () => assert.fail('made') };
  assertEachMatches(errorsOf('level: loud\noutputs: [{ type: custom, name: pager }]', { outputs }), [/^1:8: level/]);
  assertEachMatches(errorsOf('outputs: [{ type: custom, name: pagre }]', { outputs }), [
    /^1:33: .*Did you mean "pager"/,
  ]);
});

test('transform has the last word, and options are checked', () => {
  const transform = (config) => ({ ...config, redact: ['token'] });
  assert.deepEqual(parseConfig('level: warn', { transform }), { level: 'warn', redact: ['token'] });
  assert.throws(() => parseConfig('{}', { transform() {} }), /must return the config/);
  assert.throws(() => parseConfig('{}', { dialect: 'selog' }), /Did you mean "seelog"/);
  assert.throws(() => parseConfig({}), /takes text or bytes/);
});

test('a doubtful Go pattern in our own file gives a warning', () => {
  assertEachMatches(load("format: { syntax: log4go, pattern: '%m' }").warnings, [/^1:36: "%m" is not a verb/]);
});

test('the JSON Schema takes what a file may hold, and no more', () => {
  const fits = new Ajv({ strict: false }).compile(createRequire(import.meta.url)('lastline/config.schema.json'));
  const withOutput = (output) => fits({ outputs: [{ outputs: [output] }] });
  assert.ok(fits(parseYaml(example('lastline.yaml'))));
  assert.ok(withOutput({ type: 'file', path: 'a', mode: '0640', fsync: '${SAFE}', rotate: { size: '${SIZE:-1MB}' } }));
  assert.ok(withOutput({ type: 'custom', name: 'pager', options: { team: 'ops' }, level: '${LEVEL}' }));
  for (const name of ['seelog.xml', 'log4go.xml', 'log4go-jeanphorn.json', 'timber.xml']) {
    assert.ok(fits(load(example(name)).config), name);
  }
  assert.ok(!fits({ level: 'loud' }));
  assert.ok(!withOutput({ type: 'file', path: 'a', rotate: { keep: 'many' } }));
  assert.ok(!withOutput({ type: 'console', path: 'a' }));
  assert.ok(!withOutput({ type: 'custom' }));
});

test('the main entry point loads no parser', () => {
  const script =
    "require('lastline'); console.log(Object.keys(require.cache).filter((path) => /yaml|sax|jsonc/.test(path)))";
  assert.equal(execFileSync(process.execPath, ['-e', script], { cwd: import.meta.dirname, encoding: 'utf8' }), '[]\n');
});
