import assert from 'node:assert/strict';
import { appendFileSync, copyFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { directory, line, saved, startView } from './run-view.mjs';

const at = (name) => join(directory, name);

async function until(condition) {
  for (const deadline = Date.now() + 30_000; !condition() && Date.now() < deadline; ) await sleep(10);
}

/** Returns a function that waits for exactly these further messages. */
function follow(context, files) {
  const run = startView([...files, '--follow', '--format', '{message}']);
  context.after(() => {
    run.child.kill();
    return run.ended;
  });
  let expected = '';
  const shows = async (...more) => {
    expected += more.map((message) => `${message}\n`).join('');
    await until(() => run.stdout.length >= expected.length);
    assert.equal(run.stdout, expected);
  };
  return { run, shows };
}

test('follows through renaming, truncation and removal', async (context) => {
  const path = at(saved('app.log', line(1, 'old')));
  const { shows } = follow(context, ['app.log', saved('app.log.9.gz', gzipSync(line(0, 'older')))]);
  await shows('older', 'old');

  const halved = line(2, 'in two writes');
  appendFileSync(path, line(2, 'whole') + halved.slice(0, 20));
  await shows('whole');
  appendFileSync(path, halved.slice(20));
  await shows('in two writes');

  renameSync(path, `${path}.1`);
  writeFileSync(path, '');
  appendFileSync(`${path}.1`, line(3, 'late'));
  await shows('late');
  appendFileSync(path, line(4, 'renamed'));
  await shows('renamed');

  copyFileSync(path, `${path}.2`);
  writeFileSync(path, line(5, 'truncated, and longer than before'));
  await shows('truncated, and longer than before');

  rmSync(path);
  writeFileSync(path, line(6, 'removed'));
  await shows('removed');
});

test('misses no file when rotation is quicker than its polling', async (context) => {
  const path = at(saved('fast.log', line(0, 'first')));
  saved('fast.0.log', line(0, 'from before'));
  const { shows } = follow(context, ['fast.log']);
  await shows('first');
  saved('fast.errors.log', line(0, 'another log'));
  const numbers = Array.from({ length: 30 }, (_, index) => index + 1);
  for (const number of numbers) {
    renameSync(path, at(`fast.${number}.log`));
    writeFileSync(path, line(number, `${number}`));
  }
  await shows(...numbers);
});

test('waits for a file that is not there yet', async (context) => {
  const { run, shows } = follow(context, ['later.log']);
  await until(() => run.stderr !== '');
  assert.match(run.stderr, /waiting for later\.log/);
  saved('later.log', line(0, 'here'));
  await shows('here');
});
