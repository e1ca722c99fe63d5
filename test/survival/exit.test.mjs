import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { assertAllKept, assertNumbered, DELIVERIES, recordsIn, start, TOGETHER, untilWritten } from './child.mjs';
import { file, pipe } from './destinations.mjs';

for (const delivery of DELIVERIES) {
  describe(delivery, TOGETHER, () => {
    for (const exitCode of [0, 1]) {
      test(`keeps a 100 kB record and a marker from the first tick at ${exitCode ? 'process.exit' : 'a natural end'}`, async (t) => {
        const destination = file(t);
        const child = start(t, destination, { delivery, exitCode }, async ({ open, logLines, exitCode }) => {
          const log = open();
          logLines(log, 1, { text: 'x'.repeat(100_000) });
          logLines(log, 1);
          if (exitCode !== 0) process.exit(exitCode);
        });
        await child.expectEnd(exitCode);
        assertAllKept(destination, 2);
        assert.equal(recordsIn(destination.text())[0].text.length, 100_000);
      });
    }

    test('keeps what exit listeners log, also if one throws or makes its own logger', async (t) => {
      const destination = pipe(t);
      const child = start(t, destination, { delivery }, async ({ open, logLines }) => {
        process.on('exit', () => logLines(log, 1000));
        const log = open();
        process.prependListener('exit', () => logLines(log, 1000));
        process.on('exit', () => {
          logLines(open(), 1000);
          throw new Error('in a listener');
        });
        logLines(log, 1000);
        process.exit(4);
      });
      await child.expectEnd(4);
      assertAllKept(destination, 4000);
    });

    for (const method of ['flush', 'flushSync', 'close']) {
      test(`has handed every line over when ${method} is done`, async (t) => {
        const [destination, second] = [pipe(t), file(t)];
        const settings = { delivery, method, second: { ...second.output, delivery } };
        const child = start(t, destination, settings, async ({ open, logLines, method, second }) => {
          const log = open({ outputs: [second] });
          logLines(log, 3000);
          // Nothing else is pending, so the flush has to hold the event loop itself. It leaves the logger usable.
          await log.flush();
          logLines(log, 3000);
          await log[method]();
          process.kill(process.pid, 'SIGKILL');
        });
        await child.expectEnd('SIGKILL');
        assertAllKept(destination, 6000);
        assertAllKept(second, 6000);
      });
    }

    test('keeps fatal records in order among the others on a slow output', async (t) => {
      const destination = pipe(t, 2048);
      const child = start(t, destination, { delivery }, async ({ open }) => {
        const log = open();
        for (let n = 0; n < 4000; n++) log[n % 2 === 1 && n % 1000 < 200 ? 'fatal' : 'info']('line', { n });
      });
      await child.expectEnd();
      assertAllKept(destination, 4000);
    });

    test('writes a marker while the program spins, and leaves it open to Ctrl-C', async (t) => {
      const destination = file(t);
      const child = start(t, destination, { delivery }, async ({ open, logLines }) => {
        logLines(open(), 1000);
        for (;;);
      });
      await untilWritten(destination, 1000);
      child.subprocess.kill('SIGINT');
      await child.expectEnd('SIGINT');
    });
  });
}

describe('outputs that end their writes later', TOGETHER, () => {
  test('a stream and a custom output have every line when close is done', async (t) => {
    const [destination, second] = [file(t), file(t)];
    const paths = [destination.path, second.path];
    const child = start(t, destination, { paths }, async ({ createLogger, logLines, paths }) => {
      const { createWriteStream, promises } = process.getBuiltinModule('node:fs');
      let appended = Promise.resolve();
      function write(line) {
        appended = appended.then(() => promises.appendFile(paths[1], line));
        return appended;
      }
      const stream = createWriteStream(paths[0]);
      const outputs = [
        { type: 'stream', stream },
        { type: 'custom', write },
      ];
      const log = createLogger({ outputs, exitTimeout: '1m' });
      logLines(log, 1000);
      await log.close();
      process.kill(process.pid, 'SIGKILL');
    });
    await child.expectEnd('SIGKILL');
    assertAllKept(destination, 1000);
    assertAllKept(second, 1000);
  });

  test('a flush settles, and says what is left, when outputs never answer', async (t) => {
    const destination = pipe(t, 0);
    const child = start(t, destination, { delivery: 'async' }, async ({ open, logLines, tell }) => {
      const { Writable } = process.getBuiltinModule('node:stream');
      const outputs = [
        { id: 'custom', type: 'custom', write: () => new Promise(() => {}) },
        { id: 'stream', type: 'stream', stream: new Writable({ write() {} }) },
      ];
      const log = open({ outputs, exitTimeout: 50 });
      logLines(log, 3000);
      await log.flush();
      tell({ stats: log.stats() });
    });
    const stats = await child.hear('stats');
    for (const id of ['main', 'custom', 'stream']) {
      assert.ok(stats[id].queued > 0);
      assert.match(
        child.problems.find(({ output }) => output === id).message,
        new RegExp(`${stats[id].queued} records`),
      );
    }
    destination.resume();
    await child.expectEnd();
    assertAllKept(destination, 3000);
  });
});

describe('a process that is frozen as its handler ends', TOGETHER, () => {
  async function handleThenFreeze({ open, logLines, tell, lines, isFlushed }) {
    const log = open();
    for (let logged = 0; logged < lines; logged += 100) logLines(log, 100);
    if (isFlushed) await log.flush();
    tell({ queued: log.stats().main.queued });
    process.kill(process.pid, 'SIGSTOP');
  }

  const CASES = {
    'a few lines': { lines: 100 },
    'many lines and a flush': { lines: 50_000, isFlushed: true },
    'many lines on AWS Lambda': { lines: 50_000, env: { AWS_LAMBDA_FUNCTION_NAME: 'shop' } },
  };
  for (const [name, settings] of Object.entries(CASES)) {
    test(`has written everything after ${name}`, async (t) => {
      const destination = pipe(t, 65_536);
      const child = start(t, destination, settings, handleThenFreeze);
      assert.equal(await child.hear('queued'), 0);
      assertNumbered(recordsIn(destination.finalText()), settings.lines);
    });
  }
});
