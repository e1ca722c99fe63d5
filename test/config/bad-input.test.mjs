import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { inspect } from 'node:util';
import { parseConfig, readConfig } from 'lastline/config';
import { scratchDirectory } from './support/command.mjs';
import { assertEachMatches, errorsOf, example, load, logging, seelog } from './support/reading.mjs';

test('a config over 1 MiB is refused, and one of 1 MiB is not', () => {
  const padded = (size) => '{}'.padEnd(size);
  assert.deepEqual(parseConfig(padded(2 ** 20)), {});
  assertEachMatches(errorsOf(padded(2 ** 20 + 1)), [/larger than 1 MiB/]);
  assert.throws(() => readConfig(join(scratchDirectory({ big: padded(2 ** 22) }), 'big')), /larger than 1 MiB/);
});

test('nesting stops at 64 levels in every syntax', () => {
  const nested = {
    xml: (depth) => `<logging>${'<a>'.repeat(depth - 1)}${'</a>'.repeat(depth - 1)}</logging>`,
    json: (depth) => `{"fields":${'{"a":'.repeat(depth - 1)}1${'}'.repeat(depth)}`,
    flow: (depth) => `fields: {a: ${'['.repeat(depth - 2)}1${']'.repeat(depth - 2)}}`,
    block: (depth) => `fields:\n a:\n  ${'- '.repeat(depth - 2)}1`,
  };
  for (const make of Object.values(nested)) {
    load(make(64));
    for (const depth of [65, 100_000]) assertEachMatches(errorsOf(make(depth)), [/more than 64 levels/]);
  }
  assertEachMatches(errorsOf(`{"fields":${'[}'.repeat(100_000)}`), [/more than 64 levels/]);
  const chain = Array.from({ length: 100 }, (_, index) => ` a${index + 1}: &a${index + 1} [*a${index}]`);
  assertEachMatches(errorsOf(`fields:\n a0: &a0 1\n${chain.join('\n')}`), [/more than 64 levels/]);
});

test('aliases cannot blow a config up, or make a cycle', () => {
  const levels = Array.from(
    { length: 20 },
    (_, index) => ` a${index + 1}: &a${index + 1} [${`*a${index},`.repeat(9)}]`,
  );
  assertEachMatches(errorsOf(`fields:\n a0: &a0 lol\n${levels.join('\n')}`), [/aliases make the config larger/]);
  assertEachMatches(errorsOf('fields: &a { self: *a }'), [/^1:20: .*no anchor/]);
});

test('no entity can be defined, inside the file or outside it', () => {
  const secret = join(scratchDirectory({ secret: 'classified' }), 'secret');
  for (const definition of ['"lol"', `SYSTEM "file://${secret}"`]) {
    const doctype = `<!DOCTYPE logging [<!ENTITY x ${definition}>]>\n`;
    assertEachMatches(errorsOf(doctype + logging('console', { format: '&x;' })), [/^3:\d+: .*entity is unknown/]);
    assert.equal(load(doctype + logging('console')).config.outputs.length, 1);
  }
});

test('a flood of outputs or of errors gets a short answer', () => {
  assertEachMatches(errorsOf(seelog('<console/>'.repeat(50_000))), [/more than 1000 outputs/]);
  const errors = errorsOf(seelog('<x/>'.repeat(5000)));
  assert.equal(errors.length, 101);
  assert.match(errors[100], /more from here on/);
});

test('a huge pattern or path gets a short answer', () => {
  const huge = (piece) => piece.repeat(100_000);
  const tooLong = [/^\d+:\d+: .*at most 4096 characters/];
  assertEachMatches(errorsOf(logging('console', { format: huge('%D{') })), tooLong);
  assertEachMatches(errorsOf(seelog('<console/>', `<format id="f" format="${huge('%Ns')}"/>`)), tooLong);
  assertEachMatches(errorsOf(JSON.stringify({ format: { pattern: `{time:${huge('[')}}` } })), tooLong);
  assertEachMatches(errorsOf(logging('file', { filename: `{{${huge(' ')}` }), { dialect: 'timber' }), [/never closed/]);
  const [error] = errorsOf(JSON.stringify({ outputs: [{ type: 'file', path: huge('{date:') }] }));
  assert.ok(error.length < 2100);
});

test('malformed XML is refused with its place and cause', () => {
  const faults = [
    ['<seelog>\n  <outputs>\n</seelog>', /^3:1: .*<\/outputs> is expected/],
    ['<seelog>\n  <outputs>', /^2:3: .*<outputs> is never closed/],
    ['<seelog>\n<<<<<<< HEAD\n</seelog>', /^2:1: .*merge conflict/],
    ['<seelog type=sync/>', /^1:14: .*quotes/],
    ['<seelog type="sync>\n<outputs formatid="a"/></seelog>', /^1:9: .*Close its quotes/],
    ['<seelog><!-- a -- b --></seelog>', /^1:18: .*comment/],
    [seelog('<file path="a&b"/>'), /&amp;/],
    [seelog('<console/>', '<format id="f" format="&#27;"/>'), /entity is unknown/],
    ['<Configuration><Appenders/></Configuration>', /^1:1: Unknown root element "Configuration"/],
  ];
  for (const [text, cause] of faults) assertEachMatches(errorsOf(text), [cause]);
});

test("all of a seelog file's errors come in one go", () => {
  const text = `<seelog minlevel="inof">
  <outputs formatid="mian">
    <rolingfile/>
    <file pth="a.log"/>
  </outputs>
  <formats><format id="main" format="%Time %Mesage"/></formats>
</seelog>`;
  assertEachMatches(errorsOf(text), [
    /^1:9: Unknown minlevel "inof"\. Did you mean "info"\?/,
    /^2:12: Unknown formatid "mian"\. Did you mean "main"\?/,
    /^3:5: <outputs> cannot hold "rolingfile"\. Did you mean "rollingfile"\?/,
    /^4:5: <file> needs the attribute "path"/,
    /^4:11: <file> has no attribute "pth"\. Did you mean "path"\?/,
    /^6:44: "%Mesage" is not a verb\. Did you mean "%Msg"\?/,
  ]);
});

test('a password appears in no error and no warning', () => {
  const smtp = example('seelog.xml').replace('s3cret/p@ss word', 'hunter2');
  const own = (setting) => `outputs:\n  - type: smtp\n    from: a@example.test\n    to: b@example.test\n    ${setting}`;
  const texts = [
    ...['hunter2&x;', 'hunter2<', '&hunter2;'].map((password) => smtp.replace('hunter2', password)),
    smtp.replace('password=', 'pasword='),
    smtp.replace('"hunter2"', 'hunter2'),
    smtp.replace('mail.example.test', 'no such host'),
    smtp.replace('logs.example.test:5170', 'user:hunter2@example.test'),
    ...['smpt://u:hunter2@h', 'smtp://u:hunter2/x@h', 'smtp://u:hunter2 x@h', '[smtp://u:hunter2@h]'].map((url) =>
      own(`url: ${url}`),
    ),
    ...['hunter2', '*hunter2', '!hunter2', '|hunter2', '"hunter2', '@hunter2', '"\\hunter2"', '"a"hunter2'].map(
      (password) => own(`password: ${password}`),
    ),
    '{"outputs": [{"password": hunter2}]}',
    'outputs:\n  - smtp://u:hunter2 x@h',
  ];
  for (const text of texts) {
    const told = [];
    try {
      parseConfig(text, { onWarning: (warning) => told.push(warning) });
    } catch (error) {
      told.push(error, error.problems);
    }
    assert.ok(told.length > 0, text);
    assert.doesNotMatch(inspect(told, { depth: 9 }), /hunter2/, text);
  }
});
