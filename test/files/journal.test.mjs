import assert from 'node:assert/strict';
import { copyFileSync, cpSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { describe, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { DIE_IN_WRITE, killRound } from './kill-round.mjs';
import { assertNumbered, child, folderFor, logOnce, open, recordsIn, recover, runNode, TOGETHER } from './logs.mjs';

const DURABLE = { delivery: 'durable' };
const PROJECT = fileURLToPath(new URL('../..', import.meta.url));
const WITH_JOURNALS = { ...TOGETHER, concurrency: 3 };

/** Leaves a journal with records that have not been written: the thread never starts, and the clock stands still. */
function dieWithBacklog({ open, logLines, tamperWithThread }) {
  const now = Date.now();
  Date.now = () => now;
  tamperWithThread('Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0)');
  logLines(open().named('shop'), 1000);
  process.kill(process.pid, 'SIGKILL');
}

async function afterDeath(t, output = {}) {
  const folder = folderFor(t);
  const own = { ...DURABLE, ...output, ...(output.path && { path: folder.at(output.path) }) };
  await child(t, folder, own, {}, dieWithBacklog).expectEnd('SIGKILL');
  assert.ok(folder.records().length < 600);
  return folder;
}

describe('a death flat out', WITH_JOURNALS, () => {
  for (const seed of [1, 2, 3, 4]) test(`by SIGKILL, seed ${seed}`, () => killRound(seed, 'kill'));
  test('for lack of heap', () => killRound(1, 'heap'));

  for (const share of [0, 0.37, 1]) {
    test(`when ${share * 100}% of a write has taken place, and logrotate has moved the file since`, async (t) => {
      const folder = folderFor(t);
      const settings = { nodeOptions: ['-r', DIE_IN_WRITE], env: { DIE_AT: 5, DIE_AFTER: share } };
      await child(t, folder, DURABLE, settings, ({ open, logLines }) => void logLines(open(), 4)).expectEnd('SIGKILL');
      renameSync(folder.log, folder.at('a.log'));
      await logOnce(folder, DURABLE);
      assertNumbered(folder.records(), 4);
    });
  }

  test('of one recovery after another', async (t) => {
    const folder = await afterDeath(t, { rotate: { lines: 300 } });
    for (const [at, share] of [
      [3, 0.5],
      [3, 1],
      [1, 0],
      [3, 0.2],
    ]) {
      assert.equal((await recover(folder.log, ['-r', DIE_IN_WRITE], { DIE_AT: at, DIE_AFTER: share })).code, 'SIGKILL');
    }
    assert.equal((await recover(folder.log)).code, 0);
    assertNumbered(folder.records(), 1000);
  });
});

describe('a journal', WITH_JOURNALS, () => {
  test('is replayed before the lines of the next start, and a clean close leaves none', async (t) => {
    const folder = await afterDeath(t);
    const log = open(folder, { ...DURABLE, format: 'json' });
    log.info('line', { n: 1000 });
    assert.deepEqual(log.stats().main, { written: 1, queued: 0, dropped: 0, failed: 0 });
    await log.close();
    assertNumbered(folder.records(), 1001);
    assert.deepEqual(folder.all(), ['app.log']);
  });

  test('is gone after an exit, with every line written', async (t) => {
    const folder = folderFor(t);
    await child(t, folder, DURABLE, {}, ({ open, logLines }) => {
      const log = open();
      process.on('exit', () => logLines(log, 1000));
      logLines(log, 5000);
      throw new Error('uncaught');
    }).expectEnd(1);
    assertNumbered(folder.records(), 6000);
    assert.deepEqual(folder.all(), ['app.log']);
  });

  test('is left alone while its process lives', async (t) => {
    const folder = folderFor(t);
    const log = open(folder, DURABLE);
    const journals = folder.journals();
    await logOnce(folder, { ...DURABLE, buffer: '64KB' });
    const { code, stderr } = await recover(folder.log);
    assert.deepEqual([code, folder.journals().length, folder.journals()], [0, 1, journals]);
    assert.match(stderr, /is in use/);
    await log.close();
  });

  test('is made anew when it has been deleted', async (t) => {
    const folder = folderFor(t);
    const log = open(folder, DURABLE);
    rmSync(folder.at(folder.journals()[0]));
    await sleep(600);
    log.info('a');
    assert.equal(folder.journals().length, 1);
    await log.close();
    assert.deepEqual(folder.contents(), { 'app.log': 'a\n' });
  });

  test('is made anew when its directory has been moved', async (t) => {
    const folder = folderFor(t);
    const log = open(folder, { ...DURABLE, path: folder.at('logs/app.log') });
    renameSync(folder.at('logs'), folder.at('old'));
    await sleep(600);
    log.info('a');
    assert.equal(folder.journals().filter((name) => name.startsWith('logs/')).length, 1);
    await log.close();
    assert.equal(folder.read('logs/app.log'), 'a\n');
  });

  test("is not confused with other programs' files that end in .journal", async (t) => {
    const folder = folderFor(t);
    const others = { '.app.log.notes.journal': 'theirs', 'empty.journal': '', 'system.journal': 'theirs' };
    for (const [name, text] of Object.entries(others)) writeFileSync(folder.at(name), text);
    await logOnce(folder, DURABLE, 'a');
    for (const path of [folder.log, folder.root, folder.at('system.journal')]) {
      assert.equal((await recover(path)).code, 0);
    }
    assert.deepEqual(folder.contents(), { ...others, 'app.log': 'a\n' });
  });

  test("goes to the dead process's own file", async (t) => {
    const path = '{name}-{pid}.log';
    const folder = await afterDeath(t, { path });
    const [name] = folder.names();
    await logOnce(folder, { ...DURABLE, path: folder.at(path) });
    assert.deepEqual(folder.all(), [name]);
    assertNumbered(folder.records(), 1000);
  });

  test("in a directory of its own is not taken for another log's", async (t) => {
    const [own, other] = [folderFor(t), folderFor(t)];
    const folder = await afterDeath(t, { journal: own.root });
    await logOnce(other, { ...DURABLE, journal: own.root });
    assert.deepEqual([other.read(), folder.journals(), own.journals().length], ['', [], 1]);
    assert.match((await recover(own.root)).stderr, /^Recovered \d+ records for .*app\.log\.\n$/);
    assertNumbered(folder.records(), 1000);
  });

  test('of version 1 is replayed, wherever its directory has been moved', async (t) => {
    const folder = folderFor(t);
    const journal = gunzipSync(readFileSync(new URL('fixtures/version-1.journal.gz', import.meta.url)));
    writeFileSync(folder.at('.app.log.0123456789abcdef.journal'), journal);
    assert.equal((await recover(folder.log)).code, 0);
    assert.deepEqual(folder.contents(), { 'app.log': 'first\nsecond\nthird\n' });
  });

  test('stays while its file cannot be written', async (t) => {
    const folder = await afterDeath(t);
    renameSync(folder.log, folder.at('a.log'));
    mkdirSync(folder.log);
    const { code, stderr } = await recover(folder.root);
    assert.equal(code, 1);
    assert.match(stderr, /left for another try: EISDIR/);
    rmSync(folder.log, { recursive: true });
    await logOnce(folder, DURABLE);
    assertNumbered(folder.records(), 1000);
  });

  test('that is damaged gives up what is intact, is kept aside and is reported', async (t) => {
    const original = await afterDeath(t);
    const [name] = original.journals();
    const written = original.records().length;
    const at = readFileSync(original.at(name)).indexOf('"n":900}');
    const upTo = (count) => Array.from({ length: count }, (_, n) => n);
    for (const [damage, expected] of [
      [(bytes) => bytes.fill('8', at + 4, at + 5), upTo(1000).filter((n) => n !== 900)],
      [(bytes) => bytes.subarray(0, at), upTo(900)],
      [(bytes) => bytes.subarray(0, 10), upTo(written)],
      [(bytes) => bytes.fill(0xff, 24, 60), upTo(written)],
      [(bytes) => bytes.fill(0xff, 4096), upTo(written)],
      [(bytes) => bytes.fill(0), upTo(written)],
    ]) {
      const folder = folderFor(t);
      copyFileSync(original.log, folder.log);
      writeFileSync(folder.at(name), damage(readFileSync(original.at(name))));
      const log = open(folder, DURABLE);
      await log.close();
      assert.deepEqual(
        folder.records().map(({ n }) => n),
        expected,
      );
      assert.deepEqual(folder.all(), [`${name}.damaged`, 'app.log']);
      assert.match(log.problems.map(({ message }) => message).join('\n'), /^[^\n]*is damaged[^\n]*$/);
    }
  });

  test('of a newer version is reported and left as it is', async (t) => {
    const folder = folderFor(t);
    writeFileSync(folder.at('.app.log.0123456789abcdef.journal'), 'lastline journal\x02'.padEnd(4096, '\0'));
    const { code, stderr } = await recover(folder.root);
    assert.deepEqual([code, folder.all()], [1, ['.app.log.0123456789abcdef.journal']]);
    assert.match(stderr, /version 2, needs a newer Lastline/);
  });

  test('that is not there is no fault, unless the log is not there either', async (t) => {
    const folder = folderFor(t);
    assert.equal((await recover(folder.log)).code, 1);
    writeFileSync(folder.log, '');
    assert.equal((await recover(folder.log)).code, 0);
  });
});

describe('the console', WITH_JOURNALS, () => {
  const PROGRAM = `
    const log = require('lastline').createLogger({
      outputs: [{ type: 'console', delivery: 'durable', journal: process.env.JOURNAL }],
    });
    for (let n = 0; n < process.env.LINES; n++) log.info('line', { n });
    if (process.env.LINES > 0) process.kill(process.pid, 'SIGKILL');`;
  const run = (env) => runNode(['-e', PROGRAM], { cwd: PROJECT, env: { ...process.env, ...env } });

  function assertAllWithFewRepeats(...outputs) {
    const numbers = recordsIn(outputs.map(({ stdout }) => stdout).join('')).map(({ n }) => n);
    assertNumbered(
      [...new Set(numbers)].map((n) => ({ n })),
      3000,
    );
    assert.ok(numbers.length <= 3000 + 4096 / 60);
  }

  test('gets the rest from the next start', async (t) => {
    const folder = folderFor(t);
    assertAllWithFewRepeats(
      await run({ TMPDIR: folder.root, LINES: 3000 }),
      await run({ TMPDIR: folder.root, LINES: 0 }),
    );
    assert.deepEqual(folder.all(), []);
  });

  test('gets the rest from lastline recover', async (t) => {
    const folder = folderFor(t);
    assertAllWithFewRepeats(await run({ JOURNAL: folder.root, LINES: 3000 }), await recover(folder.root));
    assert.deepEqual(folder.all(), []);
  });
});

describe('with no journal, each line is written at once and stats() says so', WITH_JOURNALS, () => {
  function logAndDie({ open, logLines, tell }) {
    const log = open();
    logLines(log, 3000);
    tell(log.stats().main);
    process.kill(process.pid, 'SIGKILL');
  }

  test('without koffi', async (t) => {
    const [folder, copy] = [folderFor(t), folderFor(t)];
    cpSync(`${PROJECT}/dist`, copy.root, { recursive: true });
    const program = `(${logAndDie})({
      open: () => require('./index.js').createLogger({
        outputs: [{ id: 'main', type: 'file', path: ${JSON.stringify(folder.log)}, delivery: 'durable' }],
      }),
      logLines(log, count) { for (let n = 0; n < count; n++) log.info('line', { n }); },
      tell: ({ note }) => require('node:fs').writeSync(1, note),
    })`;
    assert.match(
      (await runNode(['-e', program], { cwd: copy.root })).stdout,
      /written at once.*"koffi" is not installed/,
    );
    assertNumbered(folder.records(), 3000);
  });

  test('in a worker thread', async (t) => {
    const folder = folderFor(t);
    const writer = child(t, folder, DURABLE, { work: String(logAndDie) }, ({ inWorker, work }) => void inWorker(work));
    await writer.expectEnd('SIGKILL');
    assert.match(writer.told.note, /worker thread/);
    assertNumbered(folder.records(), 3000);
  });

  test('when its directory cannot be made, which is reported', async (t) => {
    const folder = folderFor(t);
    const writer = child(t, folder, { ...DURABLE, journal: `${folder.log}/journal` }, {}, logAndDie);
    await writer.expectEnd('SIGKILL');
    assert.match(writer.told.note, /ENOTDIR/);
    assert.equal(writer.problems.length, 1);
    assertNumbered(folder.records(), 3000);
  });
});
