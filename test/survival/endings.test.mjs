// Every cell of the table of what survives. How soon lines arrive is the subject of delays.test.mjs.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import {
  assertAllKept,
  assertNumbered,
  DELIVERIES,
  recordsIn,
  start,
  TOGETHER,
  untilWritten,
  wholeLines,
} from './child.mjs';
import { file, pipe } from './destinations.mjs';

async function logThenEnd({ open, getBusy, logLines, tell, waitForTest, blockFor, output, load, ending }) {
  const log = open();
  const isBusy = load === 'busy';
  if (isBusy && output.delivery !== 'sync') await getBusy(log);
  // Busy is more than a pipe holds.
  const logSome = () => logLines(log, isBusy ? 2000 : 20);
  const endings = {
    'a natural end'() {},
    'process.exit': () => process.exit(3),
    'an uncaught throw'() {
      throw new Error('uncaught');
    },
    'an unhandled rejection': () => void Promise.reject(new Error('unhandled')),
    'a blocked event loop': () => blockFor(Infinity),
    SIGTERM: () => process.kill(process.pid, 'SIGTERM'),
    SIGKILL: () => process.kill(process.pid, 'SIGKILL'),
    'running out of memory'() {
      for (const hoard = []; ; ) hoard.push(new Array(1 << 20).fill(hoard));
    },
  };
  setImmediate(() => {
    if (/^SIG|memory/.test(ending)) {
      tell({ earlier: logSome() });
      waitForTest();
    }
    tell({ logged: logSome() });
    endings[ending]();
  });
}

const ORDERLY = { 'a natural end': 0, 'process.exit': 3, 'an uncaught throw': 1, 'an unhandled rejection': 1 };
const SUDDEN = { SIGTERM: 'SIGTERM', SIGKILL: 'SIGKILL', 'running out of memory': 'SIGABRT' };

function testRow(delivery, load, makeDestination) {
  for (const [ending, code] of Object.entries(ORDERLY)) {
    test(`keeps all at ${ending}`, async (t) => {
      const destination = makeDestination(t);
      const child = start(t, destination, { delivery, load, ending }, logThenEnd);
      await child.expectEnd(code);
      assertAllKept(destination, child.told.logged);
      assert.deepEqual(child.problems, []);
    });
  }

  test('writes all during a blocked event loop', async (t) => {
    const destination = makeDestination(t);
    const child = start(t, destination, { delivery, load, ending: 'a blocked event loop' }, logThenEnd);
    await untilWritten(destination, await child.hear('logged'));
    assertAllKept(destination, child.told.logged);
  });

  const keepsAll = delivery === 'sync' || (delivery === 'adaptive' && load === 'quiet');
  for (const [ending, signal] of Object.entries(SUDDEN)) {
    test(`keeps ${keepsAll ? 'all' : 'all but the latest'} at ${ending}`, async (t) => {
      const destination = makeDestination(t);
      const nodeOptions = ['--max-old-space-size=24'];
      const child = start(t, destination, { delivery, load, ending, nodeOptions }, logThenEnd);
      await untilWritten(destination, await child.hear('earlier'));
      child.goOn();
      await child.expectEnd(signal);
      if (keepsAll) return assertAllKept(destination, child.told.logged);
      const text = destination.finalText();
      const records = recordsIn(makeDestination === file ? wholeLines(text) : text);
      assertNumbered(records);
      assert.ok(records.length >= child.told.earlier);
    });
  }
}

for (const delivery of DELIVERIES) {
  for (const load of ['quiet', 'busy']) {
    describe(`${delivery}, ${load}, to a file`, TOGETHER, () => testRow(delivery, load, file));
    describe(`${delivery}, ${load}, to a pipe with a slow reader`, TOGETHER, () => testRow(delivery, load, pipe));
  }
}
