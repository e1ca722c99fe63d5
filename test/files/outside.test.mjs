// What other programs and the system do to a log's files.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import fs, { existsSync, readdirSync, readlinkSync, renameSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { describe, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { assertNumbered, child, folderFor, open, recordsIn, until } from './logs.mjs';

const LOGROTATE = ['/usr/sbin/logrotate', '/usr/bin/logrotate'].find(existsSync);

for (const delivery of ['adaptive', 'async', 'durable']) {
  for (const [fate, inflict] of Object.entries({
    deleted: (folder) => rmSync(folder.log),
    'deleted with its folder': (folder) => folder.remove(),
    renamed: (folder) => renameSync(folder.log, folder.at('moved')),
    truncated: (folder) => truncateSync(folder.log),
  })) {
    test(`${delivery}: a file that is ${fate} starts afresh, with its header and its whole size`, async (t) => {
      const folder = folderFor(t);
      const log = open(folder, { delivery, header: '#', rotate: { size: 8 } });
      for (const message of 'ab') log.info(message);
      await log.flush();
      inflict(folder);
      await sleep(20);
      for (const message of 'cde') log.info(message);
      await log.close();
      assert.deepEqual(folder.contents(), {
        'app.log': '#\nc\nd\ne\n',
        ...(fate === 'renamed' && { moved: '#\na\nb\n' }),
      });
      assert.deepEqual(log.problems, []);
    });
  }
}

test('reopen() ends a renamed file with its footer, and starts the new one at once', async (t) => {
  const folder = folderFor(t);
  const log = open(folder, { header: '<', footer: '>' });
  log.info('a');
  renameSync(folder.log, folder.at('moved'));
  log.reopen();
  assert.deepEqual(folder.contents(), { 'app.log': '<\n', moved: '<\na\n>\n' });
  await log.close();
});

test('an idle logger lets go of a deleted file', { skip: process.platform !== 'linux' }, async (t) => {
  const folder = folderFor(t);
  const log = open(folder);
  const leadsToLog = (fd) =>
    existsSync(`/proc/self/fd/${fd}`) && readlinkSync(`/proc/self/fd/${fd}`).startsWith(folder.log);
  log.info('a');
  rmSync(folder.log);
  await until(() => !readdirSync('/proc/self/fd').some(leadsToLog), 'the descriptor to close');
  log.info('b');
  await log.close();
  assert.deepEqual(folder.contents(), { 'app.log': 'b\n' });
});

for (const code of ['EBUSY', 'EPERM']) {
  test(`while renaming fails with ${code}, it appends, reports once and tries again`, async (t) => {
    const folder = folderFor(t);
    const log = open(folder, { format: 'json', rotate: { lines: 2 } });
    const { mock } = t.mock.method(fs, 'renameSync', () => {
      throw Object.assign(new Error(code), { code });
    });
    let n = 0;
    const logUntil = (condition) =>
      until(() => {
        log.info('line', { n: n++ });
        return condition();
      }, 'another try');
    await logUntil(() => mock.callCount() === 2);
    assert.deepEqual(folder.all(), ['app.log']);
    mock.restore();
    await logUntil(() => folder.all().length === 2);
    await log.close();
    assertNumbered(folder.records(), n);
    assert.deepEqual(
      log.problems.map((problem) => problem.code),
      [code],
    );
  });
}

test('fsync waits for the disk after each write, and only if asked', async (t) => {
  const { mock } = t.mock.method(fs, 'fdatasyncSync');
  for (const fsync of [false, true]) {
    const log = open(folderFor(t), { fsync });
    for (const message of 'abc') log.info(message);
    assert.equal(mock.callCount(), fsync ? 3 : 0);
    await log.close();
  }
});

describe('logrotate', { concurrency: 2, skip: LOGROTATE === undefined && 'needs logrotate' }, () => {
  /** Has logrotate run three times beside a busy program, and returns the records, oldest file first. */
  async function rotatedBy(t, directives) {
    const [folder, own] = [folderFor(t), folderFor(t)];
    writeFileSync(own.at('conf'), `${folder.log} {\nrotate 9\n${directives.join('\n')}\n}\n`, { mode: 0o600 });
    const writer = child(t, folder, {}, {}, async ({ open, logLines, sleep, tell }) => {
      const log = open();
      process.stdin.resume();
      while (!process.stdin.readableEnded) await sleep(2, logLines(log, 50));
      tell({ logged: logLines(log, 1) });
    });
    const isWritten = () => existsSync(folder.log) && folder.read().length > 20_000;
    for (let run = 0; run < 3; run++) {
      await until(isWritten, 'more lines');
      await promisify(execFile)(LOGROTATE, ['--force', '--state', own.at('state'), own.at('conf')]);
    }
    await until(isWritten, 'more lines');
    writer.subprocess.stdin.end();
    await writer.expectEnd();
    assert.deepEqual(writer.problems, []);
    return { names: folder.all(), texts: folder.texts().reverse(), logged: writer.told.logged };
  }

  test('create: no line is lost, with no signal and no reopen()', async (t) => {
    const { names, texts, logged } = await rotatedBy(t, ['create', 'compress', 'delaycompress']);
    // If we make the new file first, logrotate moves that aside as well.
    const expected = ['app.log', 'app.log.1', 'app.log.2.gz', 'app.log.3.gz'];
    assert.deepEqual(
      names.filter((name) => !name.endsWith('.backup')),
      expected,
    );
    const records = texts.flatMap(recordsIn).sort((one, other) => one.n - other.n);
    assertNumbered(records, logged);
  });

  test('copytruncate: the file gets no hole, and loses lines only between the copy and the truncation', async (t) => {
    const { names, texts, logged } = await rotatedBy(t, ['copytruncate']);
    assert.deepEqual(names, ['app.log', 'app.log.1', 'app.log.2', 'app.log.3']);
    let next = 0;
    for (const text of texts) {
      const records = recordsIn(text.slice(0, text.lastIndexOf('\n') + 1));
      assert.ok(records[0].n >= next);
      assertNumbered(records.map(({ n }) => ({ n: n - records[0].n })));
      next = records.at(-1).n + 1;
    }
    assert.equal(next, logged);
  });
});

test('a record of which a full disk refuses only the newline is completed, and not counted as lost', async (t) => {
  const folder = folderFor(t);
  const log = open(folder);
  const { writeSync } = fs;
  const { mock } = t.mock.method(fs, 'writeSync', (fd, bytes, start, length) => {
    if (length > 1) return writeSync(fd, bytes, start, length - 1);
    throw Object.assign(new Error('full'), { code: 'ENOSPC' });
  });
  log.info('first');
  mock.restore();
  log.info('second');
  await log.close();
  assert.equal(folder.read(), 'first\nsecond\n');
  assert.deepEqual(log.stats().main, { written: 2, queued: 0, dropped: 0, failed: 0 });
});

test('a full disk leaves no lock behind for the next line to wait for', async (t) => {
  const folder = folderFor(t);
  const { mock } = t.mock.method(fs, 'writeSync', () => {
    throw Object.assign(new Error('full'), { code: 'ENOSPC' });
  });
  const log = open(folder, { header: 'head' });
  log.info('lost');
  mock.restore();
  assert.deepEqual(folder.contents(), { 'app.log': '' });
  log.reopen();
  log.info('kept');
  await log.close();
  assert.equal(folder.read(), 'head\nkept\n');
});

test('a footer is taken off only under the lock, so that two writers cannot both cut', async (t) => {
  const folder = folderFor(t);
  const log = open(folder, { footer: 'foot', rotate: { lines: 1 } });
  const { ftruncateSync } = fs;
  const wasLocked = [];
  t.mock.method(fs, 'ftruncateSync', (...given) => {
    wasLocked.push(fs.existsSync(folder.at('.app.log.lock')));
    ftruncateSync(...given);
  });
  t.mock.method(fs, 'renameSync', () => {
    throw Object.assign(new Error('busy'), { code: 'EBUSY' });
  });
  for (const message of 'ab') log.info(message);
  await log.close();
  assert.deepEqual([wasLocked, folder.read()], [[true], 'a\nb\nfoot\n']);
});
