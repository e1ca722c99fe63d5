import assert from 'node:assert/strict';
import { test } from 'node:test';
import { folderFor, freezeClock, logOnce, open } from './logs.mjs';

const HALF_HOUR = 1_800_000;

/** Logs each time as a message, at that time, and returns the messages of each file. */
async function filesAfter(t, zone, rotate, times, delivery = 'sync') {
  const folder = folderFor(t);
  const setClock = freezeClock(t, times[0], zone);
  const log = open(folder, { rotate, delivery });
  for (const time of times) {
    setClock(time);
    log.info(time);
  }
  await log.close();
  assert.deepEqual(log.problems, []);
  return folder.texts().map((text) => text.trimEnd().split('\n'));
}

const halfHours = (from, count) =>
  Array.from({ length: count }, (_, index) => new Date(Date.parse(from) + index * HALF_HOUR).toISOString());

for (const [zone, midnightBefore, hours] of [
  ['Europe/Berlin', '2024-10-25T22:00Z', 25],
  ['Europe/Berlin', '2024-03-29T23:00Z', 23],
  // The day has no midnight.
  ['America/Sao_Paulo', '2018-11-03T03:00Z', 23],
  // The clocks go back at midnight.
  ['America/Sao_Paulo', '2018-02-16T02:00Z', 25],
  ['America/Havana', '2024-11-02T04:00Z', 25],
]) {
  const times = halfHours(midnightBefore, (24 + hours + 24) * 2);

  test(`${zone}, from ${midnightBefore}: a day of ${hours} hours is one file`, async (t) => {
    const files = await filesAfter(t, zone, { every: 'day' }, times);
    assert.deepEqual(files.flat(), times);
    assert.deepEqual(
      files.map(({ length }) => length / 2),
      [24, hours, 24],
    );
  });

  test(`${zone}, from ${midnightBefore}: each hour is one file, and they sort in order`, async (t) => {
    const files = await filesAfter(t, zone, { every: 'hour' }, times);
    assert.deepEqual(files.flat(), times);
    assert.ok(files.every(({ length }) => length === 2));
  });
}

for (const [rotate, zone, first, last, next] of [
  [{ every: 'minute' }, 'UTC', '2024-03-07T09:05:00Z', '2024-03-07T09:05:59.999Z', '2024-03-07T09:06:00Z'],
  [{ every: 'hour' }, 'Asia/Kolkata', '2024-03-07T08:30:00Z', '2024-03-07T09:29:59.999Z', '2024-03-07T09:30:00Z'],
  [{ every: 'day', utc: true }, 'Asia/Tokyo', '2024-03-07T00:00Z', '2024-03-07T23:59:59.999Z', '2024-03-08T00:00Z'],
  [{ every: 'week' }, 'UTC', '2024-12-30T00:00Z', '2025-01-05T23:59:59.999Z', '2025-01-06T00:00Z'],
  [{ every: 'month' }, 'Asia/Tokyo', '2024-01-31T15:00Z', '2024-02-29T14:59:59.999Z', '2024-02-29T15:00Z'],
]) {
  test(`${JSON.stringify(rotate)} in ${zone} ends at the very millisecond`, async (t) => {
    assert.deepEqual(await filesAfter(t, zone, rotate, [first, last, next]), [[first, last], [next]]);
  });
}

// Only these use the writer thread, which keeps the zone that it started in.
for (const delivery of ['sync', 'async']) {
  test(`${delivery}: a jump of three days ahead makes one new file`, async (t) => {
    const times = ['2024-03-07T12:00Z', '2024-03-10T12:00Z', '2024-03-10T13:00Z'];
    assert.deepEqual(await filesAfter(t, 'UTC', { every: 'day' }, times, delivery), [[times[0]], times.slice(1)]);
  });

  test(`${delivery}: a small step back across midnight does not rotate again`, async (t) => {
    const times = ['2024-03-07T23:59:58Z', '2024-03-08T00:00:01Z', '2024-03-07T23:59:59Z', '2024-03-08T00:00:02Z'];
    assert.deepEqual(await filesAfter(t, 'UTC', { every: 'day' }, times, delivery), [[times[0]], times.slice(1)]);
  });

  test(`${delivery}: after a large step back, days end again and no file is replaced`, async (t) => {
    const times = ['2030-01-01T12:00Z', '2030-01-02T12:00Z', '2024-03-07T12:00Z', '2024-03-08T12:00Z'];
    const files = await filesAfter(t, 'UTC', { every: 'day' }, times, delivery);
    assert.deepEqual(files, [[times[0]], [times[1], times[2]], [times[3]]]);
  });
}

test("a restart rotates yesterday's file and continues today's, by the time of the last record", async (t) => {
  const folder = folderFor(t);
  const setClock = freezeClock(t, '2024-03-07T09:00Z');
  for (const time of ['2024-03-07T09:00Z', '2024-03-07T21:30Z', '2024-03-09T08:00Z']) {
    setClock(time);
    await logOnce(folder, { rotate: { every: 'day' } }, time);
  }
  assert.deepEqual(folder.contents(), {
    'app.2024-03-07T21-30-00.000.log': '2024-03-07T09:00Z\n2024-03-07T21:30Z\n',
    'app.log': '2024-03-09T08:00Z\n',
  });
});

test("a clock that returns to a compressed day's name replaces nothing", async (t) => {
  const folder = folderFor(t);
  const setClock = freezeClock(t, '2024-03-07T09:00Z');
  for (const [day, message] of ['7a', '8b', '7c', '9d']) {
    setClock(`2024-03-0${day}T09:00Z`);
    await logOnce(folder, { path: folder.at('{date}.log'), rotate: { compress: 'gzip' } }, message);
  }
  assert.deepEqual(folder.texts().sort(), ['a\n', 'b\n', 'c\n', 'd\n']);
  assert.equal(folder.all().filter((name) => name.endsWith('.gz')).length, 3);
});
