import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { view } from './run-view.mjs';

const text = fc.oneof(fc.string(), fc.string({ unit: 'grapheme', maxLength: 5 })).map((value) => JSON.stringify(value));
const number = fc.oneof(
  fc.integer().map(String),
  fc.integer().map((value) => String(value / 1000)),
  fc.constantFrom('-0', '1.50', '1e3', '01', '1.', '123456789012345', '12345678901234567890', '"7"'),
);
const literal = fc.constantFrom('true', 'false', 'null');
const level = fc.constantFrom('"info"', '"WARN"', '"loud"', '30', '35');
const time = fc.constantFrom('"2024-03-07T09:05:03.123Z"', '"noon"', '1709802303123');
const lines = fc
  .tuple(level, time, text, text, number, literal, number)
  .map(
    ([level, time, name, msg, order, paid, line]) =>
      `{"level":${level},"time":${time},"ts":1709802303,"name":${name},"msg":${msg},"a.b":${order},` +
      `"cart":{"paid":${paid},"none":{}},"source":{"file":"a.js","line":${line}}}`,
  );

test('a line reads the same once its shape has become familiar', async () => {
  const varied = fc.sample(lines, { seed: 20240307, numRuns: 400 });
  const usual = (level, time) =>
    `{"level":${level},"time":${time},"ts":1,"name":"a","msg":"usual","a.b":1,"cart":{"paid":true,"none":{}},"source":{"file":"a.js","line":1}}`;
  const [ours, pinos] = [usual('"info"', '"2024-03-07T09:05:03.123Z"'), usual(30, 1709802303123)];
  const lessons = [...Array(1500).fill(ours), ...Array(1500).fill(pinos)];
  const read = async (input) => {
    const { stdout } = await view(
      ['--format', '{level}|{name}|{message}|{file}:{line}|{fields}'],
      `${input.join('\n')}\n`,
    );
    return stdout.split('\n').filter((line) => !line.includes('usual'));
  };

  const unfamiliar = await read(varied);
  assert.ok(unfamiliar.length > varied.length);
  assert.deepEqual(await read([...lessons, ...varied.flatMap((line) => [ours, pinos, line])]), unfamiliar);
});
