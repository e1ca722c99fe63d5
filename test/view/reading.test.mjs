import assert from 'node:assert/strict';
import { once } from 'node:events';
import { test } from 'node:test';
import { stripVTControlCharacters } from 'node:util';
import { gzipSync } from 'node:zlib';
import { createLogger } from 'lastline';
import pino from 'pino';
import { line, messages, START, saved, startView, view } from './run-view.mjs';

test('our JSON, pino, logfmt and syslog read the same', async () => {
  const cause = Object.assign(new Error('refused'), { stack: 'Error: refused\n    at connect (b.js:2:2)' });
  const err = Object.assign(new TypeError('no', { cause }), { stack: 'TypeError: no\n    at pay (a.js:1:1)' });
  const expected = `2024-03-07 09:00:00.000 ERROR shop failed                       order=7 (/srv/a.js:1)
    err: TypeError: no
        at pay (a.js:1:1)
        cause: Error: refused
            at connect (b.js:2:2)
`;
  for (const format of ['json', 'pino', 'logfmt', 'syslog']) {
    const log = createLogger({ outputs: [{ type: 'memory', format }] });
    const source = { file: '/srv/a.js', line: 1 };
    log.emit({ level: 'error', time: START, name: 'shop', message: 'failed', source, fields: { order: 7, err } });
    const { stdout } = await view([], log.memory().lines[0]);
    assert.equal(stdout.replace(/ (?:pid|hostname|host|app|facility)=\S+/g, ''), expected, format);
  }
});

test("pino's own lines come back unchanged with --format pino", async () => {
  let text = '';
  const write = (written) => {
    text += written;
  };
  pino({ name: 'api' }, { write }).warn({ err: new Error('no'), list: [1] }, 'slow');
  assert.equal((await view(['--format', 'pino'], text)).stdout, text);
  assert.match((await view([], text)).stdout, /WARN {2}api slow +list=\[1\] pid=\d+.*\n {4}err: Error: no\n {8}at /);
});

test('syslog is read, and other lines pass through', async () => {
  const others = ['starting\tup', '', '{"data":1}', '[1,2]', 'a=1 b=2'];
  const input = `<11>1 2024-03-07T09:00:00Z web1 shop 7 - - disk full\n${others.join('\n')}\n{"level":"warn","msg":"timeless"}\n`;
  const [first, ...rest] = (await view([], input)).stdout.split('\n');
  assert.match(first, /^2024-03-07 09:00:00\.000 ERROR .*disk full/);
  assert.deepEqual(rest.slice(0, -2), others);
  assert.match(rest.at(-2), /^---------- --:--:--\.--- WARN +timeless$/);
});

test('terminal escapes are neutralised in every format', async () => {
  const evil = '\x1b]0;title\x07\x1b[2J\x9b2J\rx';
  const err = { type: evil, message: evil, stack: `${evil}\n${evil}` };
  const input = `${line(0, evil, { logger: evil, [evil]: { [evil]: evil }, err, hostname: evil })}\x1b[31mred\x1b[0m ${evil}\n`;
  const formats = ['pretty', 'json', 'pino', 'logfmt', 'xml', 'raw', '{name} {message} {fields}{stack}'];
  for (const args of [...formats.map((format) => ['--format', format]), ['--summary']]) {
    const { stdout } = await view(args, input);
    assert.match(stdout, /title/);
    assert.doesNotMatch(stdout, /[\0-\t\v-\x1f\x7f-\x9f]/, args.join(' '));
  }
});

test('--color adds colour and nothing else', async () => {
  const input = line(0, 'paid', { order: 7 });
  const { stdout } = await view(['--color'], input);
  assert.match(stdout, /\x1b\[/);
  assert.equal(stripVTControlCharacters(stdout), (await view(['--no-color'], input, { FORCE_COLOR: '1' })).stdout);
});

test('files are read however they were saved', async () => {
  const texts = Array.from({ length: 1500 }, (_, index) => `é😀 ${index}`);
  const text = texts.map((message) => line(0, message)).join('');
  const utf16 = (content) => Buffer.from(content, 'utf16le');
  const forms = {
    bom: `\ufeff${text}`,
    crlf: text.replaceAll('\n', '\r\n'),
    'no last line end': text.trimEnd(),
    'leading zeros': `\0\0\0${text}`,
    'utf-16le': utf16(`\ufeff${text.replaceAll('\n', '\r\n')}`),
    'utf-16be': utf16(`\ufeff${text}`).swap16(),
    'utf-16le with no mark': utf16(text),
    gzip: gzipSync(text),
    'gzip in two members': Buffer.concat([gzipSync(text.slice(0, 10)), gzipSync(text.slice(10))]),
    'gzip padded with zeros': Buffer.concat([gzipSync(text), Buffer.alloc(20_000)]),
    'gzipped utf-16': gzipSync(utf16(`\ufeff${text}`)),
  };
  for (const [form, content] of Object.entries(forms))
    assert.deepEqual(await messages([saved('form', content)]), texts, form);
  assert.deepEqual(await messages([], forms.gzip), texts);
});

test('broken bytes, a cut last line and absurd nesting lose nothing', async () => {
  const deep = `{"msg":"deep","a":${'{"a":'.repeat(5000)}1${'}'.repeat(5001)}\n`;
  const input = Buffer.from(`${line(0, 'caf\xe9')}${deep}{"level":"info","ms`, 'latin1');
  assert.deepEqual(await messages([], input), ['caf\ufffd', 'deep', '{"level":"info","ms']);
  for (const format of ['pretty', 'xml', 'logfmt'])
    assert.match((await view(['--format', format], input)).stdout, /Truncated.*"ms\n$/s);
  assert.deepEqual(await messages([], 'x'), ['x']);
});

test('files are merged by time, and a stack stays with its record', async () => {
  const every = (remainder) =>
    Array.from({ length: 2000 }, (_, index) => line(index * 3 + remainder, `${index * 3 + remainder}`)).join('');
  const files = [saved('a.log', every(2)), saved('b.log.gz', gzipSync(every(0))), '-'];
  assert.deepEqual(
    await messages(files, every(1)),
    Array.from({ length: 6000 }, (_, index) => `${index}`),
  );

  const tied = [
    saved('c.log', line(1, 'c1') + line(2, 'c2')),
    saved('d.log', `${line(0, 'd0')}${line(1, 'd1')}  at d\n`),
  ];
  assert.deepEqual(await messages(tied), ['d0', 'd1', '  at d', 'c1', 'c2']);
});

test('a file that cannot be read is named, and the rest is shown', async () => {
  const packed = gzipSync(line(0, 'kept') + line(1, 'also'));
  const files = [
    'absent.log',
    '.',
    saved('cut.gz', packed.subarray(0, -6)),
    saved('a.zip', 'PK\x03\x04'),
    saved('ok.log', line(2, 'ok')),
  ];
  const { code, stdout, stderr } = await view([...files, '--format', '{message}']);
  assert.deepEqual([code, stdout], [1, 'kept\nalso\nok\n']);
  for (const cause of [
    /absent\.log: there is no such file/,
    /\.: it is a directory/,
    /cut\.gz: .*cut short/,
    /a\.zip: .*zip/,
  ]) {
    assert.match(stderr, cause);
  }
});

test('a line is shown as soon as it arrives, and a closed pipe ends it quietly', async () => {
  const run = startView([]);
  run.child.stdin.write(line(0, 'first'));
  await once(run.child.stdout, 'data');
  run.child.stdout.destroy();
  run.child.stdin.write(line(1, 'more').repeat(5000));
  assert.deepEqual([await run.ended, run.stderr], [0, '']);
});
