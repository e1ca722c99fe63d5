import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { createLogger } from 'lastline';
import { scratch } from '../support/scratch.mjs';
import { recording } from './harness.mjs';

const seed = 20240307;
const anyText = fc.oneof(
  fc.string({ unit: 'binary', maxLength: 80, size: 'max' }),
  fc.string({ unit: 'binary-ascii', maxLength: 80, size: 'max' }),
  fc.string(),
);
const brokenText = fc
  .array(fc.integer({ min: 0, max: 0xffff }), { maxLength: 60, size: 'max' })
  .map((codes) => String.fromCharCode(...codes));

test('any arguments give one valid line within the size limit', () => {
  const anything = fc.anything({
    key: brokenText,
    values: [brokenText, fc.double(), fc.boolean(), fc.constant(undefined), anyText.map((text) => new Error(text))],
    withBigInt: true,
    withBoxedValues: true,
    withDate: true,
    withMap: true,
    withNullPrototype: true,
    withSet: true,
    withSparseArray: true,
    withTypedArray: true,
  });
  const settings = fc.record({
    format: fc.constantFrom('json', 'pino'),
    size: fc.constantFrom(1024, 4096, 2 ** 20),
    method: fc.constantFrom('info', 'infof'),
  });
  const property = fc.property(
    fc.array(anything, { maxLength: 4 }),
    anything,
    settings,
    (args, bound, { format, size, method }) => {
      const { log, lines, problems } = recording({ format, limits: { size } });
      log.child({ bound })[method](...args);
      assert.deepEqual(problems, []);
      assert.equal(lines().length, 1);
      assert.match(lines()[0], /^\{[^\x00-\x1f\x7f-\x9f]*\}\n$/);
      assert.ok(JSON.parse(lines()[0]).time);
      assert.ok(Buffer.byteLength(lines()[0]) <= size);
    },
  );
  fc.assert(property, { seed, numRuns: 600, endOnFailure: true });
});

test('a JSON-safe value parses back equal', () => {
  const { log, lines } = recording({ outputs: [{ type: 'memory', keep: 1 }] });
  const property = fc.property(fc.jsonValue({ stringUnit: 'binary', maxDepth: 6 }), anyText, (value, message) => {
    log.info(message, { value });
    const record = JSON.parse(lines()[0]);
    assert.deepEqual([record.msg, record.value], [message, JSON.parse(JSON.stringify(value))]);
  });
  fc.assert(property, { seed, numRuns: 1500 });
});

test('numbers and times are spelled as JavaScript spells them', () => {
  const { log, lines } = recording({ outputs: [{ type: 'memory', keep: 1 }] });
  const decimal = fc
    .tuple(fc.maxSafeInteger(), fc.nat(16), fc.nat(8))
    .map(([digits, kept, places]) => (digits % 10 ** kept) / 10 ** places);
  const nearBillions = fc
    .tuple(fc.nat(9_007_198), fc.integer({ min: -2, max: 2 }))
    .map(([billions, off]) => billions * 1e9 + off);
  const number = fc.oneof(
    decimal,
    nearBillions,
    fc.maxSafeInteger(),
    fc.double({ noNaN: true, noDefaultInfinity: true }),
  );
  const property = fc.property(number, fc.date({ noInvalidDate: true }), (n, date) => {
    log.emit({ level: 'info', message: '', time: date.getTime(), fields: { n } });
    assert.equal(lines()[0], `${JSON.stringify({ level: 'info', time: date, msg: '', n })}\n`);
  });
  fc.assert(property, { seed, numRuns: 5000 });
});

test('keys stay right when there are more than any cache holds', () => {
  const { log, last } = recording({ outputs: [{ type: 'memory', keep: 1 }] });
  for (let round = 0; round < 250; round++) {
    const byId = Object.fromEntries(Array.from({ length: 1000 }, (_, index) => [`id${round}-${index}`, index]));
    log.info({ byId, round });
    assert.deepEqual(last(), { byId, round });
  }
});

test('the ring keeps order across wrap-round and records larger than itself', async (t) => {
  const folder = scratch(t);
  let runs = 0;
  const length = fc.oneof(
    { arbitrary: fc.nat(300), weight: 20 },
    { arbitrary: fc.nat(3), weight: 10 },
    { arbitrary: fc.nat(12_000), weight: 1 },
  );
  const lengths = fc.array(length, { minLength: 200, maxLength: 1500, size: 'max' });
  const settings = fc.record({
    buffer: fc.integer({ min: 1024, max: 9000 }),
    delivery: fc.constantFrom('adaptive', 'async', 'sync'),
  });
  const property = fc.asyncProperty(
    lengths,
    settings,
    fc.constantFrom('json', ({ message }) => message),
    async (sizes, output, format) => {
      const paths = ['a', 'b'].map((name) => join(folder, `${name}${runs++}.log`));
      const log = createLogger({ format, outputs: paths.map((path) => ({ type: 'file', path, ...output })) });
      const messages = sizes.map((size, index) => `${index}`.padEnd(size, 'é-x'));
      for (const message of messages) log.info(message);
      await log.close();
      for (const path of paths) {
        const lines = readFileSync(path, 'utf8').split('\n').slice(0, -1);
        assert.deepEqual(format === 'json' ? lines.map((line) => JSON.parse(line).msg) : lines, messages);
      }
    },
  );
  await fc.assert(property, { seed, numRuns: 40 });
});
