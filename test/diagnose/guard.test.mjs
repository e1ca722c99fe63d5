import assert from 'node:assert/strict';
import { test } from 'node:test';
import { guard } from 'lastline/diagnose';
import { recording } from './helpers.mjs';

test('sync work gives its outcome at once', (t) => {
  const { logger, records } = recording(t);
  const error = new Error('no disk', { cause: new Error('unplugged') });
  const fail = () => {
    throw error;
  };
  assert.deepEqual(
    guard('sum', () => 3, { logger }),
    { ok: true, value: 3 },
  );
  assert.deepEqual(
    guard('nothing', () => null, { logger }),
    { ok: true, value: null },
  );
  assert.deepEqual(guard('save', fail, { logger }), { ok: false, error });
  assert.deepEqual(
    records.map(({ level, msg, task, err }) => [level, msg, task, err.cause.message]),
    [['error', '"save" failed: no disk', 'save', 'unplugged']],
  );
});

test('several async failures can be gathered, whatever was thrown', async (t) => {
  const { logger, records } = recording(t);
  const works = [async () => 1, () => Promise.reject(null), () => Promise.reject('text')];
  const outcomes = await Promise.all(works.map((work) => guard('check', work, { logger, level: 'warn' })));
  assert.deepEqual(outcomes, [
    { ok: true, value: 1 },
    { ok: false, error: null },
    { ok: false, error: 'text' },
  ]);
  assert.deepEqual(
    records.map(({ level, err }) => [level, err]),
    [
      ['warn', null],
      ['warn', 'text'],
    ],
  );
});
