import assert from 'node:assert/strict';
import { execFile, execFileSync } from 'node:child_process';
import { lstatSync, mkdirSync, readdirSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { describe, test } from 'node:test';
import { createLogger } from 'lastline';
import { assertNumbered, child, folderFor, freezeClock, logOnce, open, TOGETHER } from './logs.mjs';

const XML = { header: '<log pid="{pid}">', footer: '</log>' };
const framed = (...lines) => [`<log pid="${process.pid}">`, ...lines, '</log>', ''].join('\n');

describe('limits', () => {
  for (const delivery of ['adaptive', 'sync', 'async', 'durable']) {
    test(`${delivery}: fills each file up to its size in bytes, in names that sort by time`, async (t) => {
      const folder = folderFor(t);
      const log = open(folder, { delivery, format: 'json', rotate: { size: 50_000 } });
      for (let n = 0; n < 10_000; n++) log.info('注文 🎉', { n });
      await log.close();
      assertNumbered(folder.records(), 10_000);
      assert.equal(folder.all().at(-1), 'app.log');
      for (const name of folder.all().slice(0, -1)) {
        const { size } = statSync(folder.at(name));
        assert.match(name, /^app\.\d{4}-\d\d-\d\dT\d\d-\d\d-\d\d\.\d{3}\.log$/);
        assert.ok(size <= 50_000 && size > 49_900, `${name} has ${size} bytes`);
      }
    });
  }

  test('passes the size only with a record that does, even one larger than the buffer', async (t) => {
    const folder = folderFor(t);
    const long = 'x'.repeat(5000);
    await logOnce(folder, { buffer: 1024, rotate: { size: 10 } }, long, 'a', 'b', long, 'c');
    assert.deepEqual(folder.texts(), [`${long}\n`, 'a\nb\n', `${long}\n`, 'c\n']);
  });

  test('counts lines and bytes on from an earlier run, and mixes the limits', async (t) => {
    const folder = folderFor(t);
    const output = { rotate: { lines: 3, size: 10 } };
    await logOnce(folder, output, 'a', 'b');
    await logOnce(folder, output, 'c', 'd');
    await logOnce(folder, output, 'eeeeeeee', 'f');
    assert.deepEqual(folder.texts(), ['a\nb\nc\n', 'd\n', 'eeeeeeee\n', 'f\n']);
  });

  test('rotates at start and on request, but never a file with no record', async (t) => {
    const folder = folderFor(t);
    const output = { ...XML, rotate: { atStart: true } };
    await logOnce(folder, output);
    await logOnce(folder, output, 'a');
    const log = open(folder, { ...output, delivery: 'async' });
    log.info('b');
    log.rotate();
    log.rotate();
    log.info('c');
    await log.close();
    assert.deepEqual(folder.texts(), [framed('a'), framed('b'), framed('c')]);
  });

  test('takes new limits from a new config, with no line lost', async (t) => {
    const folder = folderFor(t);
    const log = open(folder, { ...XML, delivery: 'async', rotate: { lines: 100 } });
    for (const message of 'abc') log.info(message);
    log.configure((old) => ({ outputs: [{ ...old.outputs[0], rotate: { lines: 4 } }] }));
    for (const message of 'de') log.info(message);
    await log.close();
    assert.deepEqual(folder.texts(), [framed(...'abcd'), framed('e')]);
  });

  for (const [output, message] of [
    [{ rotate: { size: 0 } }, /rotate\.size/],
    [{ rotate: { size: 'big' } }, /rotate\.size/],
    [{ rotate: { lines: 1.5 } }, /rotate\.lines/],
    [{ rotate: { keep: -1 } }, /rotate\.keep/],
    [{ rotate: { maxAge: '-1d' } }, /rotate\.maxAge/],
    [{ rotate: { every: 'daily' } }, /rotate\.every/],
    [{ rotate: { maxage: '7d' } }, /maxAge/],
    [{ rotate: { size: '5GB', compress: 'zip' } }, /too large for zip/],
    [{ header: '{nonsense}' }, /its header/],
    [{ path: 'app-{pdi}.log' }, /"\{pdi\}" is not a token/],
    [{ path: 'app-{date:ss.SSS}.log' }, /more often than once a second/],
  ]) {
    test(`refuses ${JSON.stringify(output)}, and opens nothing`, (t) => {
      const folder = folderFor(t);
      assert.throws(() => open(folder, { ...output, path: folder.at(output.path ?? 'app.log') }), message);
      assert.deepEqual(folder.all(), []);
    });
  }
});

describe('headers and footers', () => {
  test('frame every file within its size, and a file that is continued stays well formed', async (t) => {
    const folder = folderFor(t);
    const output = { ...XML, rotate: { size: framed('a', 'b', 'c').length } };
    await logOnce(folder, output, ...'abcd');
    await logOnce(folder, output, ...'efg');
    assert.deepEqual(folder.texts(), [framed(...'abc'), framed(...'def'), framed('g')]);
  });

  test('the footer comes last at an exit, even after lines from exit listeners', TOGETHER, async (t) => {
    const folder = folderFor(t);
    await child(t, folder, { header: '<', footer: '>', format: { pattern: '{message}' } }, {}, ({ open }) => {
      const log = open();
      log.info('a');
      process.on('exit', () => log.info('b'));
      process.exit(3);
    }).expectEnd(3);
    assert.equal(folder.read(), '<\na\nb\n>\n');
  });

  test('a line that an earlier run left unfinished does not swallow the next', async (t) => {
    const folder = folderFor(t);
    writeFileSync(folder.log, 'a\nha');
    await logOnce(folder, {}, 'b');
    assert.equal(folder.read(), 'a\nha\nb\n');
  });
});

describe('paths', () => {
  test('hold the date, host, process and thread', async (t) => {
    const folder = folderFor(t);
    const setClock = freezeClock(t, '2024-03-31T23:59:59.999Z');
    const log = open(folder, { path: folder.at('{date:YYYY/MM}/{host}-{pid}-{threadId}-{{x}}-{date}.log') });
    log.info('a');
    setClock('2024-04-01T00:00:00Z');
    log.info('b');
    await log.close();
    const name = `${hostname()}-${process.pid}-0-{x}`;
    assert.deepEqual(folder.contents(), {
      [`2024/03/${name}-2024-03-31.log`]: 'a\n',
      [`2024/04/${name}-2024-04-01.log`]: 'b\n',
    });
  });

  test("hold the logger's name, which cannot lead outside the directory", async (t) => {
    const folder = folderFor(t);
    const log = open(folder, { path: folder.at('logs/{name}/app.log') });
    const names = ['shop.db', '..', '../../x', '/etc', 'a\\b', 'a\0b', 'é'.repeat(300)];
    log.info('plain');
    for (const name of names) log.emit({ level: 'info', name, message: 'named' });
    await log.close();
    assert.deepEqual(log.problems, []);
    assert.equal(folder.read('logs/root/app.log'), 'plain\n');
    assert.equal(folder.read('logs/shop.db/app.log'), 'named\n');
    assert.equal(folder.all().filter((name) => /^logs\/[^/]+\/app\.log$/.test(name)).length, names.length + 1);
  });

  test('many names use few descriptors, and lose nothing', TOGETHER, async (t) => {
    const folder = folderFor(t);
    const before = readdirSync('/dev/fd').length;
    const log = open(folder, { ...XML, path: folder.at('{name}.log'), rotate: { atStart: true } });
    for (const message of 'ab') for (let name = 0; name < 150; name++) log.named(`n${name}`).info(message);
    assert.ok(readdirSync('/dev/fd').length < before + 80);
    await log.close();
    assert.deepEqual(folder.texts(), new Array(150).fill(framed('a', 'b')));
    assert.deepEqual(log.stats().main, { written: 300, queued: 0, dropped: 0, failed: 0 });
  });

  test('a link stays, and the file behind it is rotated', TOGETHER, async (t) => {
    const folder = folderFor(t);
    mkdirSync(folder.at('real'));
    symlinkSync('real/out.log', folder.log);
    await logOnce(folder, { rotate: { lines: 1 } }, 'a', 'b');
    assert.ok(lstatSync(folder.log).isSymbolicLink());
    assert.deepEqual(folder.texts(), ['b\n', 'a\n', 'b\n']);
  });

  test('a named pipe is framed once, and neither rotated nor synced', TOGETHER, async (t) => {
    const folder = folderFor(t);
    execFileSync('mkfifo', [folder.log]);
    const { stdout } = execFile('cat', [folder.log]);
    const read = stdout.toArray();
    await logOnce(folder, { ...XML, fsync: true, delivery: 'durable', rotate: { lines: 1 } }, 'a', 'b');
    assert.equal((await read).join(''), framed('a', 'b'));
    assert.deepEqual(readdirSync(folder.root), ['app.log']);
  });

  test('a directory is refused at configuration', (t) => {
    const path = folderFor(t).root;
    assert.throws(() => createLogger({ outputs: [{ type: 'file', path }] }), { code: 'EISDIR' });
  });
});

test('the buffers of outputs that reloads have replaced are freed, also by the writer thread', TOGETHER, async (t) => {
  const settings = { delivery: 'async', nodeOptions: ['--expose-gc'] };
  await child(t, folderFor(t), {}, settings, async ({ open, sleep }) => {
    const log = open();
    for (let lines = 1; lines <= 40; lines++) {
      log.configure((old) => ({ outputs: [{ ...old.outputs[0], flushEvery: 1, rotate: { lines } }] }));
      log.info('line');
      while (log.stats().main.queued > 0) await sleep(1);
    }
    // Each buffer has 2.6 MB.
    for (let tries = 0; process.memoryUsage().arrayBuffers > 20e6; tries++) {
      if (tries === 600) throw new Error('The buffers are still there');
      await sleep(50, globalThis.gc());
    }
    await log.close();
  }).expectEnd();
});
