import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { describe, test } from 'node:test';
import { assertAllKept, assertNumbered, DELIVERIES, recordsIn, start, TOGETHER } from './child.mjs';
import { file, pipe } from './destinations.mjs';

const withPrlimit = { skip: spawnSync('prlimit', ['--version']).status !== 0 && 'needs prlimit, from util-linux' };

/** The system cuts the write that crosses the limit short, and refuses the next, as it does on a full disk. */
const limitFileSize = ({ subprocess }, size) =>
  execFileSync('prlimit', [`--pid=${subprocess.pid}`, `--fsize=${size}:`]);

/** Has the thread that runs it take 1 to 7 bytes of each write, but for those to the test. */
function shortenWrites() {
  const fs = process.getBuiltinModule('node:fs');
  const { writeSync } = fs;
  let writes = 0;
  fs.writeSync = (fd, bytes, start = 0, length = bytes.length - start) => {
    if (writes === 0) writeSync(3, '{"isShortened":true}\n');
    return writeSync(fd, bytes, start, Math.min(length, 1 + (writes++ % 7)));
  };
}

for (const delivery of DELIVERIES) {
  describe(delivery, TOGETHER, () => {
    test(
      'reports a disk that fills in mid-record once, counts, and resumes on a fresh line',
      withPrlimit,
      async (t) => {
        const destination = file(t);
        const child = start(
          t,
          destination,
          { delivery },
          async ({ open, getBusy, logLines, blockFor, tell, waitForTest, output }) => {
            const log = open();
            if (output.delivery !== 'sync') await getBusy(log);
            function logAndWait(stage) {
              const logged = logLines(log, 2000);
              while (log.stats().main.queued > 0) blockFor(1);
              tell({ [stage]: logged });
              waitForTest();
            }
            for (const stage of ['before', 'whileFull', 'after']) logAndWait(stage);
            await log.flush();
            tell({ stats: log.stats().main });
          },
        );
        const before = await child.hear('before');
        const size = destination.text().length;
        limitFileSize(child, size + 30);
        child.goOn();
        const whileFull = await child.hear('whileFull');
        limitFileSize(child, 'unlimited');
        child.goOn();
        child.goOn();
        await child.expectEnd();

        const text = destination.text();
        assertNumbered(recordsIn(text.slice(0, size)), before);
        assert.match(text.slice(size, size + 31), /^\{.{29}\n$/);
        assertNumbered(
          recordsIn(text.slice(size + 31)).map(({ n }) => ({ n: n - whileFull })),
          2000,
        );
        assert.deepEqual(child.told.stats, { written: before + 2000, queued: 0, dropped: 0, failed: 2000 });
        assert.deepEqual(
          child.problems.map(({ code, output }) => [output, code]),
          [['main', 'EFBIG']],
        );
      },
    );

    test('reports a broken pipe once, and keeps the other outputs going', async (t) => {
      const [destination, second] = [pipe(t), file(t)];
      destination.closeReader();
      const child = start(
        t,
        destination,
        { delivery, second: second.output },
        async ({ open, logLines, sleep, tell, second }) => {
          const log = open({ outputs: [second] });
          for (let turn = 0; turn < 20; turn++) await sleep(10, logLines(log, 200));
          await log.flush();
          tell({ stats: log.stats().main });
        },
      );
      await child.expectEnd();
      assertAllKept(second, 4000);
      assert.deepEqual(child.told.stats, { written: 0, queued: 0, dropped: 0, failed: 4000 });
      assert.deepEqual(
        child.problems.map(({ code, output }) => [output, code]),
        [['main', 'EPIPE']],
      );
    });

    for (const isLogged of [false, true]) {
      test(`goes on when stderr is broken too, and ${isLogged ? 'onError logs' : 'there is no onError'}`, async (t) => {
        const [destination, second] = [pipe(t), file(t)];
        destination.closeReader();
        const settings = { delivery, isLogged, second: second.output, stderr: destination.stdout };
        const child = start(t, destination, settings, ({ open, logLines, second, isLogged }) => {
          const onError = isLogged ? (problem) => log.error('logging failed', problem) : undefined;
          const log = open({ outputs: [{ type: 'console', stream: 'stderr' }, second], onError });
          logLines(log, 3000);
        });
        await child.expectEnd();
        const records = recordsIn(second.text());
        assertNumbered(
          records.filter(({ msg }) => msg === 'line'),
          3000,
        );
        assert.ok(records.length <= 3002, 'at most one report for each broken output');
      });
    }

    test('writes CJK and emoji byte for byte when writes take 1 to 7 bytes', async (t) => {
      const destination = file(t);
      const text = '注文を受け付けました 🎉 größer';
      const settings = { delivery, text, shorten: `(${shortenWrites})()` };
      const child = start(t, destination, settings, ({ open, logLines, tamperWithThread, blockFor, shorten, text }) => {
        new Function(shorten)();
        tamperWithThread(shorten);
        const log = open({ output: { buffer: '4KB' } });
        logLines(log, 1, { text: text.repeat(200) });
        logLines(log, 699, { text });
        while (log.stats().main.queued > 0) blockFor(1);
      });
      await child.expectEnd();
      assert.ok(child.told.isShortened);
      assertAllKept(destination, 700);
      const texts = recordsIn(destination.text()).map((record) => record.text);
      assert.deepEqual(texts, [text.repeat(200), ...new Array(699).fill(text)]);
    });

    test('writes one message 1,000 times if it is logged 1,000 times', async (t) => {
      const destination = file(t);
      const child = start(t, destination, { delivery }, ({ open }) => {
        const log = open();
        for (let i = 0; i < 1000; i++) log.info('again');
      });
      await child.expectEnd();
      assert.equal(recordsIn(destination.text()).length, 1000);
    });
  });
}
