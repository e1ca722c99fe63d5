import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { CLEAN_END, PROJECT, startFile } from './helpers.mjs';

async function example(t, name) {
  const file = join(PROJECT, 'examples', name);
  const program = startFile(t, file, { cwd: PROJECT });
  const lines = readFileSync(file, 'utf8').split('\n');
  const placeOf = (code) => `${name}:${lines.findIndex((line) => line.includes(code)) + 1}`;
  return { ending: await program.ended, records: program.records(), placeOf };
}

const topPlace = (stack) => /[\w-]+\.mjs:\d+/.exec(stack)[0];

test('the philosophers: the report names both forks and both lines', async (t) => {
  const { ending, records, placeOf } = await example(t, 'philosophers.mjs');
  const [{ cycle }, ...rest] = records;
  assert.deepEqual(
    cycle.map(({ fields, holds, wants, stack }) => [fields.philosopher, holds, wants, topPlace(stack)]),
    [
      ['kant', ['right fork'], 'left fork', placeOf('left.run(eat)')],
      ['plato', ['left fork'], 'right fork', placeOf('right.run(eat)')],
    ],
  );
  assert.deepEqual([rest.map(({ msg }) => msg).sort(), ending], [['eating', 'going hungry'], CLEAN_END]);
});

test('the slow dependency: two timeouts, a refusal, one alert and a recovery', async (t) => {
  const { ending, records, placeOf } = await example(t, 'slow-dependency.mjs');
  assert.deepEqual(
    records.map(({ reason, level }) => reason ?? level),
    ['TimeoutError', 'TimeoutError', 'BusyError', 'error', 'info', 'info'],
  );
  const [{ stack, tasks }] = records[3].dump.groups;
  assert.deepEqual(
    [topPlace(stack), tasks.map(({ fields }) => fields.item)],
    [placeOf('priceOf(item)'), ['tea', 'coffee']],
  );
  assert.deepEqual([records[5].price, ending], [500, CLEAN_END]);
});

test('the stuck worker is restarted, and finishes its jobs', async (t) => {
  const { ending, records } = await example(t, 'stuck-worker.mjs');
  assert.deepEqual(
    records.flatMap(({ job }) => job ?? []),
    ['resize', 'upload', 'notify'],
  );
  assert.ok(records.some(({ msg }) => /sent no heartbeat for 500 ms; restarting/.test(msg)));
  assert.deepEqual([records.at(-1).msg, ending], ['the worker has returned', CLEAN_END]);
});

test('the runaway regular expression is named by file and line, and never returns', async (t) => {
  const { ending, records, placeOf } = await example(t, 'runaway-regex.mjs');
  assert.deepEqual(
    records.map(({ level }) => level),
    ['info', 'error', 'fatal'],
  );
  assert.equal(topPlace(records[1].msg), placeOf('.test(text)'));
  assert.equal(ending.signal, 'SIGKILL');
});
