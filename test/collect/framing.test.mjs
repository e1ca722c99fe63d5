import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { framesOf, OVERSIZED } from './source.mjs';

const RUNS = { seed: 7, numRuns: 500 };
const sizes = fc.array(fc.integer({ min: 1, max: 60 }), { minLength: 1, maxLength: 8 });
const textOf = (...extra) =>
  fc.string({ unit: fc.constantFrom(...'ab 12<>{}"\\é注😀', ...extra), maxLength: 40 }).map((text) => `${text}.`);

const counted = textOf('\n', '\0')
  .map((text) => `<13>${text}`)
  .map((text) => ({ text, wire: `${Buffer.byteLength(text)} ${text}` }));
const ended = (text, ends) =>
  fc.tuple(text, fc.constantFrom(...ends)).map(([text, end]) => ({ text, wire: text + end }));
const uncounted = fc.oneof(
  ended(
    textOf().map((text) => `<13>${text}`),
    ['\n', '\r\n', '\0'],
  ),
  ended(
    textOf('\0').map((text) => `x${text}`),
    ['\n', '\r\n', '\n\n'],
  ),
  ended(
    textOf('\n').map((msg) => JSON.stringify({ msg })),
    ['\n'],
  ),
  ended(
    textOf('\n').map((Message) => JSON.stringify({ Level: 4, Message, more: { a: 1 } })),
    ['', '\n'],
  ),
);
const stream = fc.oneof(
  fc.array(uncounted),
  fc.tuple(counted, fc.array(fc.oneof(counted, uncounted))).map(([first, rest]) => [first, ...rest]),
);
const bytesOf = (frames) => Buffer.from(frames.map(({ wire }) => wire).join(''));

test('frames of every kind come out as they were sent, wherever the bytes are cut', () => {
  const property = fc.property(stream, sizes, (frames, cuts) => {
    assert.deepEqual(
      framesOf(bytesOf(frames), cuts, 1000),
      frames.map(({ text }) => text),
    );
  });
  fc.assert(property, RUNS);
});

test('a frame over the limit is skipped, and its neighbours are unharmed', () => {
  const property = fc.property(stream, sizes, fc.integer({ min: 16, max: 80 }), (frames, cuts, limit) => {
    const length = ({ text, wire }) => Buffer.byteLength(text) + Number(wire.endsWith('\r\n'));
    const expected = frames.map((frame) => (length(frame) > limit ? OVERSIZED : frame.text));
    assert.deepEqual(framesOf(bytesOf(frames), cuts, limit), expected);
  });
  fc.assert(property, RUNS);
});

test('broken input gives the same frames wherever it is cut', () => {
  const piece = fc.constantFrom('{"Level":', '5 <1', '30 <13>', '999999999999 <1', ...'{}"\\\n\r\0<1 x\xc3\xa9\xff');
  const bytes = fc.array(piece, { maxLength: 60, size: 'max' }).map((all) => Buffer.from(all.join(''), 'latin1'));
  const property = fc.property(bytes, sizes, fc.integer({ min: 1, max: 60 }), (input, cuts, limit) => {
    assert.deepEqual(framesOf(input, cuts, limit), framesOf(input, [Number.POSITIVE_INFINITY], limit));
  });
  fc.assert(property, { ...RUNS, numRuns: 3000 });
});

for (const [title, wire, expected] of [
  ['a line that starts with a number is no count', '404 not found\n12\n', ['404 not found', '12']],
  ['text in a stream of lines cannot pose as a count', 'a\n500 <1>b\nc\n', ['a', '500 <1>b', 'c']],
  ['a counted frame cannot be split by its text', '14 <13>a\n6 <11>hi', ['<13>a\n6 <11>hi']],
  ['a last frame with no end is kept', 'one\ntw', ['one', 'tw']],
  ['a counted frame that is cut short is kept', '90 <13>half', ['<13>half']],
  ['a broken log4go object ends with its line', '{"Level":"a\n{"Level":4}', ['{"Level":"a', '{"Level":4}']],
  ['a byte-order mark is dropped', '\ufeff{"a":1}\n', ['{"a":1}']],
]) {
  test(title, () => {
    for (const size of [1, 2, 100]) assert.deepEqual(framesOf(Buffer.from(wire), [size], 100), expected);
  });
}
