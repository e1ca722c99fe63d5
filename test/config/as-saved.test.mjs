import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { test } from 'node:test';
import { assertEachMatches, errorsOf, example, examplePath, load, logging, seelog } from './support/reading.mjs';

const utf16 = (text) => Buffer.from(text, 'utf16le');
const declaring = (encoding, text) => text.replace('UTF-8', encoding);

const WAYS_TO_SAVE = {
  'a byte-order mark': (text) => Buffer.from(`\ufeff${text}`),
  'a byte-order mark in a string': (text) => `\ufeff${text}`,
  'UTF-16 LE': (text) => utf16(`\ufeff${declaring('UTF-16', text)}`),
  'UTF-16 BE': (text) => utf16(`\ufeff${text}`).swap16(),
  'UTF-16 with no mark': utf16,
  'UTF-8 that says it is UTF-16': (text) => Buffer.from(declaring('utf-16', text)),
  'CR LF': (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
  'stray spaces': (text) => `\n\n${text.replaceAll('\n', ' \t\n')}\n\n`,
};

for (const name of readdirSync(examplePath(''))) {
  test(`${name} is the same however it is saved`, () => {
    const clean = load(example(name));
    assert.deepEqual(clean.warnings, []);
    for (const [way, save] of Object.entries(WAYS_TO_SAVE)) assert.deepEqual(load(save(example(name))), clean, way);
  });
}

test('a declared Latin-1 or GBK is decoded', () => {
  const text = example('seelog.xml');
  assert.deepEqual(load(Buffer.from(declaring('ISO-8859-1', text), 'latin1')), load(text));
  const gbk = Buffer.from(declaring('GBK', text).replace('café', '\xc8\xd5\xd6\xbe'), 'latin1');
  assert.deepEqual(load(gbk), load(text.replace('café', '日志')));
});

test('an encoding that is not declared, not true or not known is named', () => {
  const text = example('seelog.xml');
  assertEachMatches(errorsOf(Buffer.from(text, 'latin1')), [/^9:32: .*not valid UTF-8/]);
  assertEachMatches(errorsOf(Buffer.from(example('lastline.yaml'), 'latin1')), [/^9:12: .*not valid UTF-8/]);
  assertEachMatches(load(Buffer.from(declaring('ISO-8859-1', text))).warnings, [/looks like UTF-8/]);
  assertEachMatches(errorsOf(Buffer.from(declaring('EBCDIC', text))), [/"EBCDIC" is not supported/]);
  assertEachMatches(errorsOf(Buffer.from([0xff, 0xfe, 0, 0, 0x7b, 0, 0, 0])), [/"utf-32" is not supported/]);
});

test('a comment may be in any encoding', () => {
  const text = seelog('<console/>');
  assert.deepEqual(load(Buffer.from(`<!-- \xc8\xd5\xd6\xbe -->${text}`, 'latin1')), load(text));
});

test('what seelog refuses only for its spelling loads', () => {
  const clean = `<seelog type="sync" levels="warn,error"><outputs formatid="std:fast">
    <rollingfile type="size" filename="a.log" maxsize="10485760"/><conn net="tcp" addr="a.test:1" tls="true"/>
  </outputs></seelog>`;
  const loose = `<SeeLog Type=" Sync " levels="WARNING， Error"><Outputs formatId="STD:fast ">
    <rollingFile type="Size"fileName="a.log" maxSize=" 10 MB"/><Conn net="TCP" addr=" a.test:1" tls="True"/>
  </Outputs></SeeLog>`;
  assert.deepEqual(load(loose), load(clean));
});

test('what log4go refuses only for its spelling loads', () => {
  const clean = logging('file', { filename: 'a.log' }, { level: 'WARNING' });
  const loose = logging(' File\n', { FileName: 'a.log' }, { level: ' warn ' }).replaceAll('level>', 'Level>');
  assert.deepEqual(load(loose), load(clean));
});

test('what the JSON dialects refuse only for its spelling loads', () => {
  const clean = '{"files": [{"enable": true, "level": "INFO", "category": "a", "rotate": true, "maxsize": "500"}]}';
  const loose =
    '// logs\n{"Files": [{"enable": "true", "level": "info", "category": "a", "rotate": "True", "maxsize": 500,},]}';
  assert.deepEqual(load(loose), load(clean));
  assert.deepEqual(load(`${example('timber.json')} and more`), load(example('timber.json')));
});

test('what came along from a web page is named', () => {
  assert.match(errorsOf('level:\u00a0info\noutputs: []')[0], /^1:1: .*no-break space/);
  assert.match(errorsOf('```json\n{}\n```', { dialect: 'lastline' }).join(), /Markdown fence/);
});
