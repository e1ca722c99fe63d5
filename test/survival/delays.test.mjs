// A loaded machine can only make a delay longer, so a bound must hold in one of many tries rather than in each.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { assertAllKept, assertNumbered, recordsIn, start, TOGETHER, wholeLines } from './child.mjs';
import { file, pipe } from './destinations.mjs';

describe('with the event loop blocked', TOGETHER, () => {
  // Each try begins just after a write, which is the worst moment for a thread that writes at intervals.
  async function shortestDelay({ open, getBusy, logLines, blockFor, tell, flushEvery, bound }) {
    const log = open({ output: { flushEvery } });
    await getBusy(log);
    function delay() {
      logLines(log, 1500);
      const start = performance.now();
      while (log.stats().main.queued > 0) blockFor(1);
      return performance.now() - start;
    }
    delay();
    let shortest = Infinity;
    for (let tries = 0; tries < 100 && shortest > bound; tries++) shortest = Math.min(shortest, delay());
    tell({ shortest, logged: logLines(log, 0) });
    process.kill(process.pid, 'SIGKILL');
  }

  for (const settings of [
    { delivery: 'adaptive', bound: 100 },
    { delivery: 'async', flushEvery: 60, bound: 60 },
  ]) {
    for (const makeDestination of [file, (t) => pipe(t, 65_536)]) {
      const where = makeDestination === file ? 'a file' : 'a pipe';
      test(`${settings.delivery} lines reach ${where} within ${settings.bound} ms`, async (t) => {
        const destination = makeDestination(t);
        const child = start(t, destination, settings, shortestDelay);
        await child.expectEnd('SIGKILL');
        assert.ok(child.told.shortest <= settings.bound, `The shortest delay was ${child.told.shortest} ms`);
        assertAllKept(destination, child.told.logged);
      });
    }
  }
});

describe('SIGKILL in the middle of steady logging', TOGETHER, () => {
  async function logSteadily({ open, getBusy, logLines, blockFor, tell, flushEvery }) {
    const log = open({ output: { flushEvery } });
    await getBusy(log);
    const calls = [];
    for (let turn = 0; turn < 300; turn++) {
      blockFor(1);
      calls.push({ time: Date.now(), upTo: logLines(log, 20) });
    }
    tell({ calls });
    process.kill(process.pid, 'SIGKILL');
  }

  /** From the first call that was lost to the last call. */
  async function timeLost(t, destination, settings) {
    const child = start(t, destination, settings, logSteadily);
    await child.expectEnd('SIGKILL');
    const records = recordsIn(wholeLines(destination.finalText()));
    assertNumbered(records);
    const { calls } = child.told;
    return calls.at(-1).time - (calls.find(({ upTo }) => upTo > records.length) ?? calls.at(-1)).time;
  }

  const CASES = [
    ['a file', file, { delivery: 'adaptive' }, 100],
    ['a pipe', pipe, { delivery: 'adaptive' }, 100],
    ['a file', file, { delivery: 'async', flushEvery: 60 }, 60],
    ['a pipe', pipe, { delivery: 'async', flushEvery: 60 }, 60],
  ];
  for (const [where, makeDestination, settings, bound] of CASES) {
    test(`loses at most ${bound} ms of ${settings.delivery} lines to ${where}`, async (t) => {
      const losses = [];
      while (losses.length < 15 && Math.min(...losses) > bound)
        losses.push(await timeLost(t, makeDestination(t), settings));
      assert.ok(Math.min(...losses) <= bound, `Lost ${losses.join(', ')} ms`);
    });
  }
});

describe('an urgent record is written, with all before it, before the call returns', TOGETHER, () => {
  for (const [delivery, level] of [
    ['adaptive', 'error'],
    ['adaptive', 'fatal'],
    ['async', 'fatal'],
  ]) {
    for (const makeDestination of [file, pipe]) {
      test(`${level} under ${delivery}, to a ${makeDestination.name}`, async (t) => {
        const destination = makeDestination(t);
        const child = start(t, destination, { delivery, level }, async ({ open, getBusy, logLines, tell, level }) => {
          const log = open();
          await getBusy(log);
          const n = logLines(log, 3000);
          tell({ logged: n + 1 });
          log[level]('last words', { n });
          process.kill(process.pid, 'SIGKILL');
        });
        await child.expectEnd('SIGKILL');
        assertAllKept(destination, child.told.logged);
      });
    }
  }
});
