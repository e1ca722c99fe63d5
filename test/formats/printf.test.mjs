import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { written } from './written.mjs';

const recordOf = (args, config) => JSON.parse(written('json', (log) => log.infof(...args), config)[0]);

class Money {
  cents = 1250;
  toString() {
    return '$12.50';
  }
}

const CASES = {
  'widths and flags': [
    ['ab      |      ab|000ab', '%-8s|%8s|%05s', 'ab', 'ab', 'ab'],
    ['-0042|+3| 3|42   |  007', '%05d|%+d|% d|%-05d|%5.3d', -42, 3, 3, 42, 7],
    ['  😀é|😀', '%4s|%.1s', '😀é', '😀é'],
    ['1   |  1.2', '%*d|%*.*f', -4, 1, 5, 1, 1.25],
    ['b a', '%[2]s %[1]s', 'a', 'b'],
  ],
  integers: [
    ['ff FF 0xff 10 010 0o10 101 -ff', '%x %X %#x %o %#o %O %b %x', 255, 255, 255, 8, 8, 8, 5, -255],
    ['18446744073709551616 10000000000000000', '%d %x', 2n ** 64n, 2n ** 64n],
    ["A 'A' U+1F600", '%c %q %U', 65, 65, 0x1f600],
    ['1.5 1 7', '%d %i %s', 1.5, 1.5, 7],
  ],
  fractions: [
    ['3.141593  3.14 003.1 3.000000', '%f %5.2f %05.1f %f', Math.PI, Math.PI, Math.PI, 3],
    ['2 4 0.12 0.38 1.00 0.1', '%.0f %.0f %.2f %.2f %.2f %.1f', 2.5, 3.5, 0.125, 0.375, 1.005, 0.05],
    ['1.234568e+04 1.2E-07', '%e %.1E', 12345.678, 1.2e-7],
    [
      '123456 1.234567e+06 1.23e+03 0.0001 1e-05 100',
      '%g %g %.3g %g %g %.3g',
      123456,
      1234567,
      1234.5,
      1e-4,
      1e-5,
      100,
    ],
    ['1000000000000000000000.0   NaN -Infinity', '%.1f %05f %d', 1e21, Number.NaN, Number.NEGATIVE_INFINITY],
  ],
  'texts and bytes': [
    ['"a\\"b\\n" 6869 68 69 hi', '%q %x % x %s', 'a"b\n', 'hi', Buffer.from('hi'), Buffer.from('hi')],
    ['true 100% %d', '%t 100%% %s', true, '%d'],
  ],
  objects: [
    ['{"a":[1]} {"a":"1"} { a: [ 1 ] }', '%v %j %o', { a: [1] }, { a: 1n }, { a: [1] }],
    ['null undefined 1970-01-01T00:00:00.000Z $12.50', '%v %v %v %s', null, undefined, new Date(0), new Money()],
    ['string number Map Money null', '%T %T %T %T %T', '', 1, new Map(), new Money(), null],
  ],
  mistakes: [
    ['%!d(string=x) %!t(null) %!z(number=1)', '%d %t %z', 'x', null, 1],
    ['1 %!d(MISSING) %!(NOVERB)', '%d %d %', 1],
    ['a%!(EXTRA number=1, string=b)', '%s', 'a', 1, 'b'],
    ['%!(BADWIDTH)1 %!d(BADINDEX)', '%*d %[9]d', 'x', 1],
  ],
};

for (const [topic, cases] of Object.entries(CASES)) {
  test(`printf: ${topic}`, () => {
    for (const [expected, ...args] of cases) assert.equal(recordOf(args).msg, expected);
  });
}

test('a spare error becomes err, and a spare object fields', () => {
  const { msg, err, order } = recordOf(['try %d', 2, new Error('no'), { order: 7 }]);
  assert.deepEqual([msg, err.message, order], ['try 2', 'no', 7]);
});

test('%v gives the message of an error, and %+v its stack', () => {
  const error = new Error('no');
  assert.equal(recordOf(['%v|%+v', error, error]).msg, `no|${error.stack}`);
});

test('no verb gives a secret away', () => {
  class Login {
    password = 'hunter2';
    toString() {
      return this.password;
    }
  }
  const redact = ['password', /tok_\w{8}/];
  for (const verb of ['%v', '%+v', '%#v', '%s', '%q', '%j', '%o', '%O', '%d', '%.11s', '%x', '%[3]s']) {
    for (const value of [{ deep: [{ Password: 'hunter2' }] }, new Login(), 'tok_12345678']) {
      assert.doesNotMatch(recordOf([verb, value, 1], { redact }).msg, /hunter2|tok_1|746f6b5f/, verb);
    }
  }
});

test('huge widths are bounded', () => {
  assert.equal(recordOf(['%999999999999d', 1]).msg.length, 1024);
  assert.equal(recordOf(['%*s', 2 ** 40, 'a']).msg.length, 1024);
  assert.equal(recordOf(['%.999999999f', 0.5]).msg, `0.5${'0'.repeat(1023)}`);
});

test('any template and operands give one record', () => {
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  const odd = [proxy, Symbol('s'), Object.create(null), 2n ** 2000n, -1, 0xd800, 0x110000];
  const template = fc.string({ unit: fc.constantFrom(...'%%%%+-# 019.*[]vsdfegqxXobcUtTjO😀'), maxLength: 20 });
  // fast-check cannot hold a revoked proxy itself, so it picks places in the list.
  const operands = fc.array(fc.tuple(fc.nat(odd.length * 2), fc.anything()), { maxLength: 4 });
  const property = fc.property(template, operands, (text, choices) => {
    const values = choices.map(([place, other]) => odd[place] ?? other);
    assert.ok(recordOf([`>${text}`, ...values]).msg.startsWith('>'));
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
