import assert from 'node:assert/strict';
import fs, { readdirSync, statSync, writeFileSync } from 'node:fs';
import { describe, test } from 'node:test';
import { assertNumbered, child, folderFor, freezeClock, logOnce, open, TOGETHER, until } from './logs.mjs';

const HOUR = 3_600_000;
const DAY = 24 * HOUR;
const START = Date.parse('2024-03-01T00:00Z');
const numbers = (from, to) => Array.from({ length: to - from }, (_, index) => `${from + index}`);
const lines = (from, to) => numbers(from, to).map((number) => `${number}\n`);

describe('retention', () => {
  for (const [compress, suffix] of [
    [undefined, '.log'],
    ['gzip', '.log.gz'],
    ['zip', '.log.zip'],
  ]) {
    test(`keeps five old files of twenty, as ${suffix}`, async (t) => {
      const folder = folderFor(t);
      await logOnce(folder, { rotate: { lines: 1, keep: 5, compress } }, ...numbers(0, 21));
      assert.deepEqual(folder.texts(), lines(15, 21));
      assert.equal(folder.all().filter((name) => name !== 'app.log' && name.endsWith(suffix)).length, 5);
      assert.equal(folder.all().length, 6);
    });

    test(`keeps five as ${suffix} with the date in a folder's name, and removes the empty folders`, async (t) => {
      const folder = folderFor(t);
      const setClock = freezeClock(t, START);
      const log = open(folder, { path: folder.at('{date}/app.log'), rotate: { keep: 5, compress } });
      for (let day = 0; day < 21; day++) {
        setClock(START + day * DAY);
        log.info(`${day}`);
      }
      await log.close();
      assert.deepEqual(log.problems, []);
      assert.deepEqual(folder.texts(), lines(15, 21));
      assert.ok(folder.names().every((name, index) => name.endsWith(index < 5 ? suffix : '.log')));
      assert.equal(readdirSync(folder.root).length, 6);
    });
  }

  test('keeps seven days of ten files a day', async (t) => {
    const folder = folderFor(t);
    const setClock = freezeClock(t, START);
    const log = open(folder, { rotate: { lines: 1, maxAge: '7d' } });
    for (let file = 0; file < 100; file++) {
      setClock(START + (file * DAY) / 10 + file);
      log.info(`${file}`);
    }
    await log.close();
    assert.deepEqual(folder.texts(), lines(30, 100));
  });

  test('holds the old files to a total, and with keep: 0 has none', async (t) => {
    const [one, other] = [folderFor(t), folderFor(t)];
    await logOnce(one, { rotate: { lines: 1, maxTotal: 10 } }, ...numbers(10, 20));
    await logOnce(other, { rotate: { lines: 1, keep: 0 } }, ...numbers(10, 20));
    assert.deepEqual([one.texts(), other.texts()], [lines(16, 20), lines(19, 20)]);
  });

  test("never touches other logs' files", async (t) => {
    const folder = folderFor(t);
    const others = ['app.log.1', 'app.log.gz', 'app.old.log', 'app.error.2020-01-01T00-00-00.000.log', 'my-app.log'];
    for (const name of others) writeFileSync(folder.at(name), 'theirs');
    await logOnce(folder, { rotate: { lines: 1, keep: 0, maxAge: 1, compress: 'gzip' } }, 'a', 'b');
    assert.deepEqual(folder.all(), [...others, 'app.log'].sort());
  });

  test('twenty short runs over ten days leave three archives and nothing else', async (t) => {
    const folder = folderFor(t);
    const setClock = freezeClock(t, START);
    for (let run = 0; run < 20; run++) {
      setClock(START + run * 12 * HOUR);
      await logOnce(folder, { rotate: { every: 'day', keep: 3, compress: 'gzip' } }, `${run}`);
    }
    assert.deepEqual(folder.contents(), {
      'app.2024-03-07T12-00-00.000.log.gz': '12\n13\n',
      'app.2024-03-08T12-00-00.000.log.gz': '14\n15\n',
      'app.2024-03-09T12-00-00.000.log.gz': '16\n17\n',
      'app.log': '18\n19\n',
    });
  });

  test('reports once that it cannot delete, and catches up later', async (t) => {
    const folder = folderFor(t);
    const log = open(folder, { rotate: { lines: 1, keep: 1 } });
    const { mock } = t.mock.method(fs, 'unlinkSync', () => {
      throw Object.assign(new Error('busy'), { code: 'EBUSY' });
    });
    for (const message of 'abcde') log.info(message);
    mock.restore();
    log.info('f');
    await log.close();
    assert.deepEqual(folder.texts(), ['e\n', 'f\n']);
    assert.deepEqual(
      log.problems.map(({ code }) => code),
      ['EBUSY'],
    );
  });
});

describe('compression', TOGETHER, () => {
  const rotate = { lines: 100, compress: 'gzip' };

  for (const [mode, expected] of [
    [undefined, 0o640],
    [0o600, 0o600],
  ]) {
    test(`live, old and compressed files have mode ${expected.toString(8)}`, async (t) => {
      const folder = folderFor(t);
      await child(t, folder, { mode, rotate }, {}, async ({ open, logLines }) => {
        process.umask(0o022);
        const log = open();
        logLines(log, 250);
        await log.close();
      }).expectEnd();
      const modes = folder.all().map((name) => statSync(folder.at(name)).mode & 0o777);
      assert.deepEqual(modes, [expected, expected, expected]);
    });
  }

  test('each archive is whole from the moment it appears', async (t) => {
    const folder = folderFor(t);
    const writer = child(t, folder, { rotate }, {}, async ({ open, logLines, sleep }) => {
      const log = open();
      for (let turn = 0; turn < 30; turn++) await sleep(10, logLines(log, 100));
      await log.close();
    });
    const seen = new Set();
    await until(() => {
      for (const name of folder.names().filter((name) => name.endsWith('.gz') && !seen.has(name))) {
        assert.equal(folder.read(name).split('\n').length, 101);
        seen.add(name);
      }
      return seen.size === 29;
    }, 'the archives');
    await writer.expectEnd();
    assertNumbered(folder.records(), 3000);
  });

  test('leaves alone a link, and a file that is unpacked beside its archive', async (t) => {
    const folder = folderFor(t);
    const output = { rotate: { lines: 2, compress: 'gzip' } };
    await logOnce(folder, output, 'a', 'b', 'c');
    const [archive] = folder.names();
    writeFileSync(folder.at(archive.replace('.gz', '')), 'a\n');
    writeFileSync(folder.at('moved'), 'theirs');
    fs.symlinkSync('moved', folder.at('app.2020-01-01T00-00-00.000.log'));
    const before = folder.contents();
    await logOnce(folder, output);
    assert.deepEqual(folder.contents(), before);
  });

  test('shows no line of its own to a reader that still follows the file', async (t) => {
    const folder = folderFor(t);
    const log = open(folder, { rotate: { lines: 1, compress: 'gzip' } });
    const follower = fs.openSync(folder.log, 'r');
    t.after(() => fs.closeSync(follower));
    for (const message of ['a', 'b']) log.info(message);
    await log.close();
    assert.deepEqual(fs.readFileSync(follower, 'utf8').split('\n').slice(0, -1), ['a']);
  });

  test('an exit waits for it', async (t) => {
    const folder = folderFor(t);
    await child(t, folder, { rotate }, {}, ({ open, logLines }) => {
      logLines(open({ exitTimeout: '60s' }), 150);
      process.exit();
    }).expectEnd();
    assert.match(folder.all().join(), /^app\.[^,]+\.log\.gz,app\.log$/);
  });

  for (const call of ['fsyncSync', 'renameSync', 'unlinkSync']) {
    test(`a kill at its ${call} loses nothing, and the next start finishes`, async (t) => {
      const folder = folderFor(t);
      await child(t, folder, { rotate }, { call }, async ({ open, logLines, tamperWithThread, call }) => {
        tamperWithThread(`{
          const fs = process.getBuiltinModule('node:fs');
          const real = fs.${call};
          fs.${call} = (...args) => (fs.existsSync(args[0]) || args[0] > 0 ? process.kill(process.pid, 9) : real(...args));
        }`);
        const log = open();
        logLines(log, 250);
        await log.close();
      }).expectEnd('SIGKILL');
      await logOnce(folder, { rotate });
      assertNumbered(folder.records(), 250);
      assert.match(folder.all().join(), /^(app\.[^,]+\.log\.gz,){2}app\.log$/);
    });
  }

  test('a failure keeps the data, is reported once, and is tried again', async (t) => {
    const folder = folderFor(t);
    const writer = child(t, folder, { rotate }, {}, async ({ open, logLines, tamperWithThread }) => {
      tamperWithThread(`{
        const fs = process.getBuiltinModule('node:fs');
        const { writeSync } = fs;
        fs.writeSync = (fd, bytes, ...rest) => {
          if (bytes[0] !== 0x1f) return writeSync(fd, bytes, ...rest);
          fs.writeSync = writeSync;
          throw Object.assign(new Error('full'), { code: 'ENOSPC' });
        };
      }`);
      const log = open();
      logLines(log, 150);
      await new Promise((resolve) => process.stdin.once('data', resolve));
      await log.close();
      process.exit();
    });
    await until(() => folder.names().some((name) => name.endsWith('.gz')), 'the second try');
    writer.goOn();
    await writer.expectEnd();
    assertNumbered(folder.records(), 150);
    assert.deepEqual(
      writer.problems.map(({ code }) => code),
      ['ENOSPC'],
    );
  });
});
