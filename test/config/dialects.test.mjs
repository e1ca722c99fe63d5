import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { createLogger } from 'lastline';
import { readConfig } from 'lastline/config';
import { scratchDirectory } from './support/command.mjs';
import { assertEachMatches, errorsOf, load, logging, seelog } from './support/reading.mjs';

/** What each output is handed, by id, with every output replaced by a custom one. */
async function linesOf(config, work) {
  const lines = {};
  const capture = ({ id = 'out', level, names, callers, format }) => {
    lines[id] = '';
    return { type: 'custom', level, names, callers, format, write: (line) => (lines[id] += line) };
  };
  const log = createLogger({ ...config, outputs: config.outputs.map(capture) });
  work(log);
  await log.close();
  return lines;
}

test('the dialect is told from the content', () => {
  const syntaxOf = (text, name = 'seelog.xml', options = {}) => {
    const config = readConfig(join(scratchDirectory({ [name]: text }), name), options);
    return (config.format ?? config.outputs[0].format).syntax;
  };
  const plain = logging('console');
  assert.equal(syntaxOf('<seelog/>', 'log4go.json'), 'seelog');
  assert.equal(syntaxOf(plain), 'log4go');
  assert.equal(syntaxOf(plain, 'timber.xml'), 'timber');
  assert.equal(syntaxOf(plain, 'timber.xml', { dialect: 'log4go-jeanphorn' }), 'log4go-jeanphorn');
  assert.equal(syntaxOf(logging('console', {}, { more: '<format name="pattern">%M</format>' })), 'timber');
  assert.equal(syntaxOf(logging('console', { format: '%C %M' })), 'log4go-jeanphorn');
  assert.equal(syntaxOf(logging('console', { format: '%D{15:04}' })), 'log4go-jeanphorn');
  assert.equal(syntaxOf(logging('file', { filename: 'a', sanitize: 'false' })), 'log4go-jeanphorn');
  assert.equal(syntaxOf('{"filters": [{"enabled": true, "type": "console"}]}'), 'timber');
  const both = '{"filters": [], "console": {"enable": true, "level": "INFO"}}';
  assert.equal(syntaxOf(both, 'timber.json', { onWarning() {} }), 'log4go-jeanphorn');
});

test('what is surely not meant keeps its meaning, with a warning', () => {
  const enabled = load(logging('console', {}, { enabled: 'FALSE' }));
  assert.equal(enabled.config.outputs.length, 1);
  assertEachMatches(enabled.warnings, [/^1:18: enabled is "FALSE", which counts as true/]);

  const file = load(logging('file', { filename: 'a', rotate: 'true', maxsize: '10MB', dayly: 'true', format: '%m' }));
  assert.equal(file.config.outputs[0].rotate?.size, undefined);
  assertEachMatches(file.warnings, [
    /^4:1: "10MB" means no limit/,
    /^5:\d+: .*"dayly".*Did you mean "daily"/,
    /^6:25: "%m" is not a verb/,
  ]);

  const timber = load(logging('console', {}, { level: 'WARN' }), { dialect: 'timber' });
  assert.equal(timber.config.outputs[0].level, 'finest');
  assertEachMatches(timber.warnings, [/"WARN" lets everything through\. Did you mean "WARNING"/]);
  assertEachMatches(load(logging('Console'), { dialect: 'timber' }).warnings, [/nothing is logged/, /"t" is skipped/]);
  assertEachMatches(load('{"files": [{"santize": true}], "_note": 1}').warnings, [
    /nothing is logged/,
    /Did you mean "sanitize"/,
  ]);
  assertEachMatches(load(seelog('<buffered size="9"><console/><console/></buffered>')).warnings, [
    /only its first child/,
  ]);
  assertEachMatches(load(seelog('<console/><conn net="tpc" addr="a:1"/>')).warnings, [/Did you mean "tcp".*left out/]);
});

test("seelog's behaviours and buffers become a delivery", () => {
  const deliveryOf = ({ delivery, flushEvery }) => [delivery, flushEvery];
  const root = (attributes) => deliveryOf(load(`<seelog ${attributes}/>`).config);
  assert.deepEqual(root(''), [undefined, undefined]);
  assert.deepEqual(root('type="sync"'), ['sync', undefined]);
  assert.deepEqual(root('type="asynctimer" asyncinterval="5000000"'), ['async', 5]);
  assert.deepEqual(root('type="asynctimer" asyncinterval="100"'), ['async', 1]);
  assert.deepEqual(root('type="adaptive" mininterval="2000000" maxinterval="90000000" critmsgcount="5"'), [
    'adaptive',
    90,
  ]);
  const { outputs } = load(seelog('<buffered size="9" flushperiod="250"><console/></buffered>')).config;
  assert.deepEqual(deliveryOf(outputs[0]), ['async', 250]);
});

test('a message goes in raw unless escape is set, and fields follow it', async () => {
  const work = (log) => log.finest('a\nb', { order: 7 });
  assert.deepEqual(await linesOf(load(seelog('<console/>')).config, work), { out: 'TRC a\nb order=7\n' });
  assert.deepEqual(await linesOf(load(seelog('<console/>'), { escape: true }).config, work), {
    out: 'TRC a\\nb order=7\n',
  });
});

test("seelog's exceptions go by the real call site, and by its absolute path alone", async () => {
  const exceptions = `<exceptions>
    <exception filepattern="test*" minlevel="off"/>
    <exception filepattern="*/dialects.test.mjs" funcpattern="charge" minlevel="trace"/>
  </exceptions>`;
  const { config, warnings } = load(seelog('<console/>').replace('type="sync">', `minlevel="info">${exceptions}`));
  assertEachMatches(warnings, [/^2:5: This exception never applies/]);
  const lines = await linesOf(config, (log) => {
    (function charge() {
      log.debug('inside');
    })();
    log.debug('outside');
    log.info('kept');
  });
  assert.deepEqual(lines, { out: 'DBG inside\nINF kept\n' });
});

test("seelog's custom receivers and verbs", async () => {
  const events = [];
  class Pager {
    constructor(data) {
      this.data = data;
    }
    write(line, { level, source }) {
      events.push([this.data, line, level, source.file === import.meta.filename]);
    }
    close() {
      events.push('closed');
    }
  }
  const text = seelog('<custom name="pager" data-onCall="ops"/>', '<format id="f" format="%nodeName(x) %Msg"/>');
  const verbs = { nodeName: (parameter) => (record) => `${parameter}-${record.level}` };
  const log = createLogger(load(text, { verbs, outputs: { pager: (data) => new Pager(data) } }).config);
  log.error('down');
  await log.close();
  assert.deepEqual(events, [[{ onCall: 'ops' }, 'x-error down', 'error', true], 'closed']);

  const refusing = () => assert.fail('no such team');
  assertEachMatches(errorsOf(text, { verbs, outputs: { pager: refusing } }), [/^1:43: .*no such team/]);
});

test("jeanphorn's categories are flat", async () => {
  const entry = (category) => ({ enable: true, level: 'INFO', pattern: '%C:%M', category, filename: category });
  const { config } = load(JSON.stringify({ console: entry(), files: ['a', 'a.b', 'DEFAULT'].map(entry) }));
  const lines = await linesOf(config, (log) => {
    log.named('a').info('1');
    log.named('a.b').info('2');
    log.named('a.c').error('3');
    log.named('a.c').fatal('4');
    log.named('DEFAULT').info('5');
    log.info('6');
  });
  assert.deepEqual(lines, {
    stdout: 'a:1\na.b:2\nDEFAULT:4\nDEFAULT:5\nDEFAULT:6\n',
    a: 'a:1\nDEFAULT:6\n',
    'a.b': 'a.b:2\nDEFAULT:6\n',
    DEFAULT: 'DEFAULT:6\n',
  });
});

test('a later log4go filter replaces one with its tag, whose file is still made', async () => {
  const directory = scratchDirectory();
  const filter = (name) => logging('file', { filename: join(directory, name), format: '%M' });
  const { config, warnings } = load((filter('first') + filter('second')).replace('</logging><logging>', ''));
  assertEachMatches(warnings, [/^1:10: This filter gets no records/]);
  const log = createLogger(config);
  log.info('m');
  await log.close();
  assert.deepEqual(
    ['first', 'second'].map((name) => readFileSync(join(directory, name), 'utf8')),
    ['', 'm\n'],
  );
});

test('writers that share a file but not its rotation all reach it', async () => {
  const path = join(scratchDirectory(), 'app.log');
  const rolling = (size) => `<rollingfile type="size" filename="${path}" maxsize="${size}"/>`;
  const { config, warnings } = load(seelog(`<file path="${path}"/>${rolling(1000)}${rolling(1)}`));
  assertEachMatches(warnings, [/kept by its rules/, /kept by its rules/]);
  const log = createLogger(config);
  log.info('m');
  await log.close();
  assert.equal(readFileSync(path, 'utf8'), 'INF m\n'.repeat(3));
});
