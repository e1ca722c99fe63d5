import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { assertAllKept, assertNumbered, DELIVERIES, recordsIn, start, TOGETHER } from './child.mjs';
import { file, pipe } from './destinations.mjs';

const PAUSE = 600;

for (const delivery of DELIVERIES) {
  describe(`${delivery}, to a pipe whose reader has paused`, TOGETHER, () => {
    test('waits without spinning, for longer than exitTimeout, and loses nothing of 10 MB', async (t) => {
      const destination = pipe(t, 0);
      const child = start(t, destination, { delivery }, ({ open, logLines, tell }) => {
        // Touching it makes the pipe non-blocking, so that writes fail with EAGAIN.
        void process.stdout;
        const fs = process.getBuiltinModule('node:fs');
        const { writeSync } = fs;
        const refusals = [];
        fs.writeSync = (...args) => {
          try {
            return writeSync(...args);
          } catch (error) {
            if (refusals.push(performance.now()) === 1) tell({ isRefused: true });
            throw error;
          }
        };
        logLines(open({ exitTimeout: 50 }), 2500, { text: 'x'.repeat(4000) });
        tell({ refusals: refusals.filter((time) => time < refusals[0] + 500).length });
      });
      await child.hear('isRefused');
      await sleep(PAUSE);
      destination.resume();
      await child.expectEnd();
      assertAllKept(destination, 2500);
      assert.ok(child.told.refusals < 2500, `${child.told.refusals} refused writes in half a second`);
      assert.deepEqual(child.problems, []);
    });

    test('drops and counts if told to, spares the other outputs, and exits during the pause', async (t) => {
      const [destination, second] = [pipe(t, 0), file(t)];
      const child = start(t, destination, { delivery, second: second.output }, ({ open, logLines, tell, second }) => {
        const log = open({ output: { overflow: 'drop', buffer: '64KB' }, outputs: [second], exitTimeout: 50 });
        logLines(log, 10_000);
        process.on('exit', () => tell({ stats: log.stats().main }));
        process.exit(5);
      });
      await child.expectEnd(5);
      assertAllKept(second, 10_000);
      const records = recordsIn(destination.finalText());
      const dropped = 10_000 - records.length;
      assert.deepEqual(child.told.stats, { written: records.length, queued: 0, dropped, failed: 0 });
      assert.ok(records.every(({ n }, index) => index === 0 || n > records[index - 1].n));
      const summaries = child.problems.map(({ message }) => Number(/dropped (\d+)/.exec(message)?.[1] ?? 0));
      assert.equal(
        summaries.reduce((sum, count) => sum + count),
        dropped,
      );
    });
  });
}

describe('behind a stalled output', TOGETHER, () => {
  test('exit waits for a blocking pipe as a plain write would', async (t) => {
    const destination = pipe(t, 0);
    const child = start(t, destination, { delivery: 'async' }, ({ open, logLines, tell }) => {
      tell({ logged: logLines(open({ exitTimeout: 50 }), 10_000) });
      process.exit(5);
    });
    await child.hear('logged');
    await sleep(PAUSE);
    destination.resume();
    await child.expectEnd(5);
    assertAllKept(destination, 10_000);
  });

  test('a dropping output writes again once its reader is back', async (t) => {
    const destination = pipe(t, 0);
    const child = start(t, destination, { delivery: 'async' }, async ({ open, logLines, tell, waitForTest }) => {
      const log = open({ output: { overflow: 'drop', buffer: '64KB' }, exitTimeout: '1m' });
      tell({ logged: logLines(log, 10_000) });
      waitForTest();
      await log.flush();
      logLines(log, 100);
    });
    await child.hear('logged');
    destination.resume();
    child.goOn();
    await child.expectEnd();
    assertNumbered(
      recordsIn(destination.finalText())
        .slice(-100)
        .map(({ n }) => ({ n: n - 10_000 })),
      100,
    );
  });

  for (const kind of ['pipe', 'stream']) {
    test(`memory stays bounded through a million records to a ${kind}, in one synchronous loop`, async (t) => {
      const settings = { delivery: 'async', kind, nodeOptions: ['--max-old-space-size=32'] };
      const child = start(t, pipe(t, 0), settings, ({ createLogger, logLines, tell, output, kind }) => {
        const { Writable } = process.getBuiltinModule('node:stream');
        const stalled = kind === 'pipe' ? output : { type: 'stream', stream: new Writable({ write() {} }) };
        const outputs = [{ id: 'main', ...stalled, overflow: 'drop', buffer: '1MB' }];
        const log = createLogger({ outputs, exitTimeout: 50, onError() {} });
        logLines(log, 200_000);
        const before = process.memoryUsage.rss();
        logLines(log, 800_000);
        tell({ growth: process.memoryUsage.rss() - before, stats: log.stats().main });
      });
      await child.expectEnd();
      const { written, queued, dropped } = child.told.stats;
      assert.ok(dropped > 950_000);
      assert.equal(written + queued + dropped, 1_000_000);
      // Those 800,000 lines are 60 MB.
      assert.ok(child.told.growth < 40e6, `Grew by ${child.told.growth} bytes`);
    });
  }
});
