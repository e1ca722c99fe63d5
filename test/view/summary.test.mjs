import assert from 'node:assert/strict';
import { test } from 'node:test';
import { line, view } from './run-view.mjs';

const summary = async (input, args = [], env = {}) => (await view(['--summary', ...args], input, env)).stdout;

test('counts by level and time, and groups messages and errors', async () => {
  const stack = 'Error\n    at get (/srv/node_modules/db.js:1:1)\n    at pay (/srv/pay.js:2:2)';
  const lines = Array.from({ length: 600 }, (_, second) => line(second * 2, `query took ${second} ms`));
  for (const port of [1, 2]) {
    lines.push(
      line(70, 'failed', { level: 'error', err: { type: 'NetError', message: `port ${port} refused`, stack } }),
    );
  }
  const text = await summary([...lines, line(0, 'on port 80', { level: 'fatal' }), 'plain\n'].join(''));
  assert.match(text, /^603 records from 2024-03-07 09:00:00 to 2024-03-07 09:19:58 UTC, and 1 other line\n/);
  assert.match(
    text,
    /fatal 1 .* error 2 .* info 600\n\nRecords per minute\n09:00 +31 █+▒+ 1 error\n09:01 +32 █+▒+ 2 errors\n/,
  );
  assert.equal(text.match(/^09:\d\d +30 ▒+$/gm).length, 18);
  assert.match(text, /Commonest messages\n +600 +INFO +query took # ms\n +2 +ERROR +failed\n +1 +FATAL +on port 80\n/);
  assert.match(
    text,
    /Commonest errors\n +2 +NetError: port # refused\n +at pay \(\/srv\/pay\.js:2:2\)\n +1 +on port 80\n$/,
  );
});

test('rows start at round local times, whatever the order of the records', async () => {
  const text = await summary(line(20 * 3600, 'b') + line(0, 'a'), [], { TZ: 'Asia/Kolkata' });
  assert.match(text, /Records per hour\n03-07 14:00 +1 ▒+\n03-07 15:00 +0\n/);
});

test('a common message is still found among very many kinds', async () => {
  const word = (number) =>
    number.toString(20).replace(/[\da-f]/g, (digit) => String.fromCharCode(0x3b1 + Number.parseInt(digit, 16)));
  const lines = Array.from({ length: 15_000 }, (_, index) => line(0, index % 100 === 0 ? 'common' : word(index)));
  assert.match(await summary(lines.join('')), /Commonest messages \(at least.*\n +150 +INFO +common\n/);
});

test('filters apply, and nothing is a valid summary', async () => {
  assert.equal(await summary(line(0, 'a'), ['--level', 'error']), '0 records\n');
});
