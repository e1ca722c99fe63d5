import assert from 'node:assert/strict';
import fs, { appendFileSync } from 'node:fs';
import { describe, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { assertNumbered, child, folderFor, logOnce, open, TOGETHER, until } from './logs.mjs';

const rotate = { size: '16KB', compress: 'gzip' };

/** Files of several writers need not sort in the order of one writer's lines. */
function assertEachOnce(records, counts) {
  for (const [writer, count] of counts.entries()) {
    const own = records.filter((record) => record.writer === writer);
    assertNumbered(
      own.sort((one, other) => one.n - other.n),
      count,
    );
  }
}

async function logTogether({ open, logLines, sleep, tell, waitForTest, writer }) {
  const log = open();
  tell({ isReady: true });
  waitForTest();
  for (let turn = 0; turn < 25; turn++) await sleep(5, logLines(log, 100, { writer }));
  await log.close();
}

async function runTogether(t, folder, outputs) {
  const writers = outputs.map((output, writer) => child(t, folder, output, { writer }, logTogether));
  for (const writer of writers) await writer.hear('isReady');
  for (const writer of writers) writer.goOn();
  for (const writer of writers) await writer.expectEnd();
  assert.deepEqual(
    writers.flatMap(({ problems }) => problems),
    [],
  );
}

describe('several writers on one path', TOGETHER, () => {
  test('four processes, a tiny size and gzip: each line once and whole', async (t) => {
    const folder = folderFor(t);
    const outputs = ['adaptive', 'sync', 'async', 'durable'].map((delivery) => ({ delivery, rotate }));
    await runTogether(t, folder, outputs);
    assertEachOnce(folder.records(), [2500, 2500, 2500, 2500]);
    assert.ok(folder.all().length > 20);
    assert.deepEqual(
      folder.all().filter((name) => !name.endsWith('.log.gz')),
      ['app.log'],
    );
  });

  for (const dialect of ['seelog', 'log4go']) {
    test(`three processes with ${dialect}'s numbered names`, async (t) => {
      const folder = folderFor(t);
      await runTogether(t, folder, new Array(3).fill({ rotate: { size: '32KB' }, compat: { dialect } }));
      assertEachOnce(folder.records(), [2500, 2500, 2500]);
    });
  }

  test('three worker threads', async (t) => {
    const folder = folderFor(t);
    await child(t, folder, { rotate }, {}, ({ inWorker }) => {
      async function work({ open, logLines, sleep, writer }) {
        const log = open();
        for (let turn = 0; turn < 10; turn++) await sleep(5, logLines(log, 100, { writer }));
        await log.close();
      }
      for (const writer of [0, 1, 2]) inWorker(work, { writer });
    }).expectEnd();
    assertEachOnce(folder.records(), [1000, 1000, 1000]);
  });

  for (const compat of [undefined, { dialect: 'log4go' }]) {
    for (const moment of ['before', 'after']) {
      test(`a writer${compat ? ' that holds the lock' : ''} is killed just ${moment} its rename`, async (t) => {
        const folder = folderFor(t);
        const output = { delivery: 'sync', rotate: { lines: 10 }, compat };
        const log = open(folder, { ...output, format: 'json' });
        await child(t, folder, output, { moment }, ({ open, logLines, moment }) => {
          const fs = process.getBuiltinModule('node:fs');
          const { renameSync } = fs;
          fs.renameSync = (from, to) => {
            if (moment === 'after') renameSync(from, to);
            process.kill(process.pid, 'SIGKILL');
          };
          logLines(open(), 11, { writer: 0 });
        }).expectEnd('SIGKILL');
        for (let n = 0; n < 35; n++) log.info('line', { n, writer: 1 });
        await log.close();
        assert.deepEqual(log.problems, []);
        assertEachOnce(folder.records(), [10, 35]);
        assert.ok(folder.texts().every((text) => text.split('\n').length <= 21));
      });
    }
  }

  for (const moment of ['before', 'after']) {
    test(`a writer is paused just ${moment} a write, while the file is rotated and compressed`, async (t) => {
      const folder = folderFor(t);
      const output = { delivery: 'sync', rotate };
      const paused = child(t, folder, output, { moment }, ({ open, logLines, tell, waitForTest, moment }) => {
        const fs = process.getBuiltinModule('node:fs');
        const { writeSync } = fs;
        const log = open();
        logLines(log, 5, { writer: 0 });
        fs.writeSync = (...args) => {
          fs.writeSync = writeSync;
          const taken = moment === 'after' ? writeSync(...args) : undefined;
          tell({ isPaused: true });
          waitForTest();
          return taken ?? writeSync(...args);
        };
        logLines(log, 5, { writer: 0 });
      });
      await paused.hear('isPaused');
      await logOnce(folder, { rotate: { ...rotate, atStart: true } });
      assert.match(folder.all().join(), /^app\.[^,]+\.gz,app\.log$/);
      paused.goOn();
      await paused.expectEnd();
      assertNumbered(folder.records(), 10);
    });
  }

  test('writers that are stopped and continued at any moment lose nothing', async (t) => {
    const folder = folderFor(t);
    const writers = ['sync', 'adaptive', 'sync'].map((delivery, writer) =>
      child(t, folder, { delivery, rotate }, { writer }, async ({ open, logLines, sleep, tell, writer }) => {
        const log = open();
        tell({ isReady: true });
        process.stdin.resume();
        while (!process.stdin.readableEnded) await sleep(10, logLines(log, 40, { writer }));
        tell({ logged: logLines(log, 1, { writer }) });
        await log.close();
      }),
    );
    for (const writer of writers) await writer.hear('isReady');
    await until(() => folder.names().some((name) => name.endsWith('.gz')), 'an archive');
    for (const { subprocess } of [...writers, ...writers]) {
      subprocess.kill('SIGSTOP');
      await sleep(200);
      subprocess.kill('SIGCONT');
    }
    for (const { subprocess } of writers) subprocess.stdin.end();
    for (const writer of writers) await writer.expectEnd();
    assertEachOnce(
      folder.records(),
      writers.map(({ told }) => told.logged),
    );
  });
});

test("half a line from a writer that is killed at the last moment does not spoil another's", TOGETHER, async (t) => {
  const folder = folderFor(t);
  const log = open(folder);
  appendFileSync(folder.log, 'theirs\n');
  await sleep(20);
  const { writeSync } = fs;
  const { mock } = t.mock.method(fs, 'writeSync', (fd, ...rest) => {
    mock.restore();
    appendFileSync(folder.log, 'x'.repeat(4096 - 'theirs\n'.length));
    return writeSync(fd, ...rest);
  });
  log.info('ours');
  await log.close();
  assert.match(folder.read(), /^theirs\nx+\nours\n$/);
});
