import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { formatted, written } from './written.mjs';

const FORMATS = {
  pretty: 'pretty',
  logfmt: 'logfmt',
  xml: 'xml',
  lastline: { pattern: '{time} {name} {file} {function} {field.a} {message} {fields}{stack}' },
  seelog: { pattern: '%Time %File %Func %Msg%n', syntax: 'seelog', escape: true },
  jeanphorn: { pattern: '%T %C %S %M', syntax: 'log4go-jeanphorn', escape: true },
  timber: { pattern: '%T %S %-20M', syntax: 'timber', escape: true },
  'seelog json': { pattern: '{"f":"%File","m":"%Msg"}%n', syntax: 'seelog', compat: { escape: 'json' } },
};

const LOGFMT_PAIR = /[^\s"=]+=(?:"(?:[^"\\]|\\.)*"|[^\s"=]+)(?: |\n$)/g;

function assertWellFormedXml(line) {
  const open = [];
  const rest = line.replace(/<(\/?)(\w+)(?: \w+="[^"<]*")*(\/?)>/g, (_tag, closes, name, isEmpty) => {
    if (closes) assert.equal(open.pop(), name);
    else if (!isEmpty) open.push(name);
    return '';
  });
  assert.deepEqual(open, []);
  assert.doesNotMatch(rest, /[<>\ufffe\uffff]|&(?!(?:amp|lt|gt|quot|#\d+);)/);
}

/** One record: only its first line starts at the margin, no control is left, and it keeps to its grammar. */
function assertSound(name, text) {
  const mayIndent = name === 'pretty' || name === 'lastline';
  assert.ok(text.endsWith('\n'));
  assert.doesNotMatch(
    (mayIndent ? text.replaceAll('\n    ', '') : text).slice(0, -1),
    /[\0-\x1f\x7f-\x9f\u2028\u2029]/,
  );
  if (name === 'logfmt') assert.equal(text.replace(LOGFMT_PAIR, ''), '');
  if (name === 'xml') assertWellFormedXml(text);
  if (name === 'seelog json') assert.deepEqual(Object.keys(JSON.parse(text)), ['f', 'm']);
}

const units = [...'\n\r\t\0\x1b\x7f\x85\x9b\u2028\u2029\uffff"\\=<>& %{}aé😀', '\ud83d', 'stack', ' level=fatal'];
const nasty = fc.string({ unit: fc.constantFrom(...units), maxLength: 60, size: 'max' });
const error = fc
  .tuple(nasty, nasty, nasty)
  .map(([message, name, stack]) => Object.assign(new Error(message, { cause: name }), { name, stack }));
const value = fc.anything({
  key: nasty,
  values: [nasty, error, fc.double(), fc.boolean(), fc.constantFrom(null, undefined, Symbol('\n'))],
  maxDepth: 3,
  withBigInt: true,
  withMap: true,
  withSet: true,
  withDate: true,
  withNullPrototype: true,
  withTypedArray: true,
});
const record = fc.record({
  message: nasty,
  name: nasty,
  source: fc.record({ file: nasty, line: fc.nat(), function: nasty }),
  fields: fc.dictionary(fc.oneof(nasty, fc.constantFrom('a', 'err', 'level', 'stack', '__proto__')), value, {
    maxKeys: 4,
  }),
});

function doubling(levels) {
  let node = { leaf: '<&>' };
  for (let level = 0; level < levels; level++) node = { left: node, right: node };
  return node;
}

for (const [name, format] of Object.entries(FORMATS)) {
  const sound = (input, config) => {
    const text = formatted(format, input, config);
    assertSound(name, text);
    return text;
  };

  describe(name, () => {
    test('any record is one that cannot forge another', () => {
      fc.assert(
        fc.property(record, (input) => void sound(input)),
        { seed: 2, numRuns: 120 },
      );
    });

    test('any record keeps to a small size limit', () => {
      const property = fc.property(
        record,
        (input) => Buffer.byteLength(sound(input, { limits: { size: 1024 } })) <= 1024,
      );
      fc.assert(property, { seed: 3, numRuns: 120 });
    });

    test('huge values are cut with a mark', () => {
      let deep = {};
      for (let level = 0; level < 10_000; level++) deep = { deep };
      const wide = Object.fromEntries(Array.from({ length: 5000 }, (_, index) => [`key${index}`, index]));
      const huge = ['x', '😀', '&', '\x1b', '"'].map((unit) => unit.repeat(20_000));
      const inputs = [
        ...huge.flatMap((text) => [{ message: text }, { fields: { text } }, { fields: { [text]: 1 } }]),
        ...[deep, wide, doubling(40), Array(20_000).fill(1), new Error(huge[0])].map((big) => ({ fields: { big } })),
        { fields: wide },
      ];
      for (const input of inputs) {
        const text = sound(input, { limits: { size: 8192 } });
        assert.ok(Buffer.byteLength(text) <= 8192, `${Buffer.byteLength(text)} bytes`);
        assert.match(text, /\[Truncated/);
        assert.doesNotMatch(text, /\ufffd|Circular/);
      }
    });

    test('a huge message leaves room for the fields', () => {
      assert.match(sound({ message: 'x'.repeat(20_000), fields: { order: 7654 } }, { limits: { size: 8192 } }), /7654/);
    });

    test('errors keep their parts in every position', () => {
      const root = Object.assign(new RangeError('the root'), { code: 'E_ROOT' });
      const looped = new Error('the loop');
      looped.cause = looped;
      const err = new AggregateError([runInNewContext('new TypeError("foreign")')], 'the top', { cause: root });
      for (const fields of [{ err, looped }, { list: [err, looped] }]) {
        const text = sound({ fields });
        const parts = ['AggregateError', 'the top', 'foreign', 'RangeError', 'E_ROOT', 'safety.test.mjs', '[Circular]'];
        for (const part of parts) assert.ok(text.includes(part), part);
      }
    });

    test('a bad value spoils only its own field', () => {
      const { proxy, revoke } = Proxy.revocable({}, {});
      revoke();
      const lines = written(format, (log) => {
        const fields = {
          get broken() {
            throw new Error('no\nway');
          },
          get chatty() {
            log.info('inner', { n: 1 });
            return 'spoke';
          },
          proxy,
          big: 12345678901234567890n,
          set: new Set(['member']),
          date: new Date(Number.NaN),
          half: '\ud83d',
        };
        log.info('outer', Object.defineProperty(fields, 'last', { value: 'intact', enumerable: true }));
      });
      for (const line of lines) assertSound(name, line);
      const outer = lines.find((line) => line.includes('outer'));
      for (const part of [
        '[Unreadable: no',
        'spoke',
        '12345678901234567890',
        'member',
        'Invalid Date',
        '\ufffd',
        'intact',
      ]) {
        assert.ok(outer.includes(part), part);
      }
      assert.ok(lines.some((line) => line.includes('inner')));
    });

    test('secrets are hidden wherever they stand', () => {
      const redact = ['password', 'a', 'req.token', /tok_\w+/];
      const secret = { PassWord: 'hunter2' };
      const err = new Error('bad tok_hunter2', { cause: Object.assign(new Error('x'), secret) });
      const work = (log) => {
        const child = log.child({ bound: secret, password: 'hunter2' });
        const fields = {
          a: 'hunter2',
          req: { token: 'hunter2' },
          list: [new Map([['x', secret]])],
          err,
          token: 'shown',
        };
        for (let count = 0; count < 3; count++) child.info('with tok_hunter2', fields);
      };
      for (const line of written(format, work, { redact })) {
        assert.doesNotMatch(line, /hunter2/);
        assert.match(line, /shown/);
      }
    });
  });
}
