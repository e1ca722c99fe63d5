import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { hostname } from 'node:os';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';
import { stripVTControlCharacters } from 'node:util';
import { createLogger } from 'lastline';
import { errorAt, formatted, TIME, withEnvironment, written } from './written.mjs';

const source = { file: '/srv/a.js', line: 4, function: 'pay' };
const pretty = (record) => withEnvironment('TZ', 'UTC', () => formatted('pretty', record));

test('pretty aligns names, messages and fields', () => {
  const lines = withEnvironment('TZ', 'UTC', () =>
    written('pretty', (log) => {
      log.emit({ level: 'info', time: TIME, name: 'shop.db', message: 'paid', fields: { order: 7, by: 'a b' } });
      log.emit({ level: 'error', time: TIME, name: 'http', message: 'too slow', fields: { req: { url: '/' } } });
      log.emit({ level: 'warn', time: TIME, message: 'bare' });
    }),
  );
  assert.deepEqual(lines, [
    '09:05:03.123 INFO  shop.db paid                         order=7 by="a b"\n',
    '09:05:03.123 ERROR http    too slow                     req={"url":"/"}\n',
    '09:05:03.123 WARN          bare\n',
  ]);
});

test('pretty shows stacks, own fields, aggregated errors and causes', () => {
  const cause = errorAt('connect (b.js:2:2)', new Error('refused', { cause: 'no route' }), { code: 'E_NET' });
  const members = [errorAt('check (c.js:3:3)', new TypeError('first')), 'second'];
  const err = errorAt('pay (a.js:1:1)', new AggregateError(members, 'all\nfailed', { cause }));
  const expected = `09:05:03.123 INFO  paid
    err: AggregateError: all\\nfailed
        at pay (a.js:1:1)
        errors[0]: TypeError: first
            at check (c.js:3:3)
        errors[1]: second
        cause: Error: refused code=E_NET
            at connect (b.js:2:2)
            cause: "no route"
`;
  assert.equal(pretty({ fields: { err } }), expected);
  const plainData = JSON.parse(formatted('json', { fields: { err } })).err;
  assert.equal(pretty({ fields: { err: plainData } }), expected);
});

test('pretty opens up large objects, nested errors and bare stacks', () => {
  const job = { text: 'x'.repeat(80), tries: [errorAt('run (a.js:1:1)', new Error(''))] };
  const expected = `09:05:03.123 INFO  paid
    job:
        text: ${job.text}
        tries:
            0: Error
                at run (a.js:1:1)
    stack:
        at spin (a.js:1:1)
        at main (a.js:2:1)
`;
  assert.equal(pretty({ fields: { job, stack: 'at spin (a.js:1:1)\nat main (a.js:2:1)' } }), expected);
});

test('colour follows FORCE_COLOR and NO_COLOR, and changes no text', () => {
  const print = (format, env) => {
    const program = `require('lastline').createLogger({ outputs: [{ type: 'console', format: ${JSON.stringify(format)} }] })
      .emit({ level: 'error', time: 0, name: 'db', message: 'down', fields: { a: 1 } })`;
    const { FORCE_COLOR, NO_COLOR, ...others } = process.env;
    return execFileSync(process.execPath, ['-e', program], { env: { ...others, ...env }, encoding: 'utf8' });
  };
  const colored = print('pretty', { FORCE_COLOR: '1' });
  assert.match(colored, /\x1b\[38;5;196mERROR\x1b\[0m/);
  assert.equal(stripVTControlCharacters(colored), print('pretty', { NO_COLOR: '1' }));
  const pattern = '{color}{level}{/color} {color:bold}{message}';
  assert.equal(print({ pattern }, { FORCE_COLOR: '1' }), '\x1b[38;5;196merror\x1b[0m \x1b[1mdown\x1b[0m\n');
  assert.equal(print({ pattern }, {}), 'error down\n');
});

test('logfmt flattens objects and quotes only what needs it', () => {
  const fields = { req: { url: '/a?b=c', headers: { host: 'x' } }, tags: ['a'], none: {}, 'a b': '', level: 1, é: 'é' };
  assert.equal(
    formatted('logfmt', { name: 'shop.db', message: 'order paid', source, fields }),
    'time=2024-03-07T09:05:03.123Z level=info logger=shop.db source.file=/srv/a.js source.line=4 source.function=pay ' +
      'msg="order paid" req.url="/a?b=c" req.headers.host=x tags="[\\"a\\"]" none={} a_b="" _level=1 é="é"\n',
  );
});

test('xml writes one element a line', () => {
  const fields = { 'a"b': { list: [1, null] }, text: '<&>\n\x1b\uffff' };
  assert.equal(
    formatted('xml', { name: 'shop.db', source, fields }),
    '<record level="info" time="2024-03-07T09:05:03.123Z" logger="shop.db"><source file="/srv/a.js" line="4" function="pay"/>' +
      '<message>paid</message><field name="a&quot;b"><field name="list"><item>1</item><item>null</item></field></field>' +
      '<field name="text">&lt;&amp;&gt;&#10;\\u001b\\uffff</field></record>\n',
  );
});

test('on a remote output, logfmt and xml say who sent the record', async (context) => {
  const expected = {
    logfmt: ` host=${hostname()} pid=${process.pid} threadId=0 msg=paid _pid=1`,
    xml: ` host="${hostname()}" pid="${process.pid}" threadId="0"><message>paid</message>`,
  };
  const server = createServer().listen(0, '127.0.0.1');
  context.after(() => server.close());
  await once(server, 'listening');
  for (const [format, part] of Object.entries(expected)) {
    const received = once(server, 'connection').then(([socket]) => text(socket));
    const log = createLogger({
      outputs: [{ type: 'socket', url: `tcp://127.0.0.1:${server.address().port}`, format }],
    });
    log.info('paid', { pid: 1 });
    await log.close();
    assert.ok((await received).includes(part), await received);
  }
});
