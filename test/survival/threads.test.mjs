import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { assertAllKept, assertNumbered, DELIVERIES, recordsIn, start, TOGETHER, untilWritten } from './child.mjs';
import { file, pipe } from './destinations.mjs';

describe('a logger in a worker thread loses nothing', TOGETHER, () => {
  async function logInWorker({ inWorker, tell, ending }) {
    const returned = new Int32Array(new SharedArrayBuffer(4));
    const worker = inWorker(
      ({ open, logLines, returned }) => {
        const log = open();
        for (;;) {
          Atomics.store(returned, 0, logLines(log, 1));
          if (returned[0] % 5000 === 0) process.getBuiltinModule('node:worker_threads').parentPort.postMessage('busy');
        }
      },
      { returned },
    );
    await new Promise((resolve) => worker.once('message', resolve));
    if (ending === 'it is terminated') await worker.terminate();
    tell({ returned: Atomics.load(returned, 0) });
    if (ending === 'the main thread exits') process.exit(0);
  }

  for (const delivery of DELIVERIES) {
    for (const ending of ['it is terminated', 'the main thread exits']) {
      for (const makeDestination of [file, pipe]) {
        test(`when ${ending}: ${delivery}, to a ${makeDestination.name}`, async (t) => {
          const destination = makeDestination(t);
          const child = start(t, destination, { delivery, ending }, logInWorker);
          await child.expectEnd();
          const records = recordsIn(destination.finalText());
          assertNumbered(records);
          assert.ok(records.length >= child.told.returned, `${records.length} of ${child.told.returned} lines`);
        });
      }
    }
  }
});

const TAKEN_OVER = /background thread/;

for (const delivery of ['adaptive', 'async']) {
  describe(`${delivery}: the caller takes over from a background thread`, TOGETHER, () => {
    /** Dies by SIGKILL after a last burst, which only a caller that writes for itself survives. */
    async function outliveThread({ open, logLines, tamperWithThread, tell, sleep, blockFor, code, isLoopBlocked }) {
      if (code !== undefined) tamperWithThread(code);
      let isReported = false;
      function onError({ message }) {
        isReported = true;
        tell({ problem: { message } });
      }
      const log = open({ onError });
      while (!isReported) {
        logLines(log, 600);
        if (isLoopBlocked) blockFor(30);
        else await sleep(30);
      }
      await log.flush();
      tell({ logged: logLines(log, 2000) });
      process.kill(process.pid, 'SIGKILL');
    }

    const permission = process.allowedNodeEnvironmentFlags.has('--permission')
      ? '--permission'
      : '--experimental-permission';
    const afterSecondWrite = (death) => `{
      const fs = process.getBuiltinModule('node:fs'), { writeSync } = fs;
      let writes = 0;
      fs.writeSync = (...args) => { if (++writes === 2) { ${death} } return writeSync(...args); };
    }`;
    const CASES = {
      'that may not start': [{ nodeOptions: [permission, '--allow-fs-read=*', '--allow-fs-write=*'] }, /restricted/],
      'that throws as it starts': [{ code: 'throw new Error("bad start")' }, /bad start/],
      'that throws in mid-stream while the event loop is blocked': [
        { code: afterSecondWrite('setImmediate(() => { throw new Error("bad luck") })'), isLoopBlocked: true },
        /bad luck/,
      ],
      'that ends while it holds the buffer and the event loop is blocked': [
        { code: afterSecondWrite('process.exit(1)'), isLoopBlocked: true },
        /ended/,
      ],
    };
    for (const [name, [settings, cause]] of Object.entries(CASES)) {
      test(name, async (t) => {
        const destination = file(t);
        const child = start(t, destination, { delivery, ...settings }, outliveThread);
        await child.expectEnd('SIGKILL');
        assertAllKept(destination, child.told.logged);
        assert.equal(child.problems.length, 1);
        assert.match(child.problems[0].message, TAKEN_OVER);
        assert.match(child.problems[0].message, cause);
      });
    }

    test('that is terminated with lines waiting, in a program that then logs no more', async (t) => {
      const destination = file(t);
      const child = start(t, destination, { delivery }, async ({ open, getBusy, logLines, tell, sleep }) => {
        const log = open({ output: { flushEvery: '1h' } });
        const thread = await getBusy(log);
        tell({ logged: logLines(log, 1000) });
        void thread.terminate();
        await sleep(3_600_000);
      });
      await untilWritten(destination, await child.hear('logged'));
      assertAllKept(destination, child.told.logged);
    });

    test('that never gets going, at a flush and at exit', async (t) => {
      const destination = file(t);
      const child = start(t, destination, { delivery }, async ({ open, logLines, tamperWithThread, tell }) => {
        tamperWithThread('Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0)');
        const log = open({ output: { buffer: '64KB' } });
        logLines(log, 5000);
        await log.flush();
        tell({ stats: log.stats().main });
        logLines(log, 500);
      });
      await child.expectEnd();
      assert.deepEqual(child.told.stats, { written: 5000, queued: 0, dropped: 0, failed: 0 });
      assertAllKept(destination, 5500);
    });
  });
}
