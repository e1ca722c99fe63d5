import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdirSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { before, describe, it } from 'node:test';
import { fileURLToPath } from 'node:url';
import { createLogger } from 'lastline';
import { parseConfig } from 'lastline/config';
import { contentsOf, isArchive } from './support/archives.mjs';
import { casesOf, GO_DIALECTS } from './support/cases.mjs';
import { lastline, scratchDirectory } from './support/command.mjs';

const PLAYER = fileURLToPath(new URL('./support/play-cases.mjs', import.meta.url));
const APP_DIRECTORY = '/srv/shop';

/** What each case wrote, in the form of its `expected`. */
async function play(cases) {
  const home = scratchDirectory();
  writeFileSync(join(home, 'cases.json'), JSON.stringify(cases));
  const streams = ['stdout', 'stderr'].map((name) => openSync(join(home, name), 'a'));
  const child = spawn(process.execPath, [PLAYER, join(home, 'cases.json')], { stdio: ['ignore', ...streams] });
  const [code] = await once(child, 'exit');
  for (const stream of streams) closeSync(stream);
  assert.equal(code, 0, readFileSync(join(home, 'stderr'), 'utf8'));

  return JSON.parse(readFileSync(join(home, 'results.json'), 'utf8')).map(({ files, ...rest }) => {
    const result = { ...rest, files: {}, archives: {} };
    for (const [path, base64] of Object.entries(files)) {
      result[isArchive(path) ? 'archives' : 'files'][path] = contentsOf(path, Buffer.from(base64, 'base64'));
    }
    return result;
  });
}

/** timber's Go API can log a record that has no level, and ours cannot. As a threshold, NONE is still tested. */
function withoutLevelNone(given) {
  const call = given.calls.find(({ level }) => level === 'none');
  if (call === undefined) return given;
  const files = Object.entries(given.expected.files).map(([name, text]) => [
    name,
    text.replace(`${call.message}\n`, ''),
  ]);
  const calls = given.calls.filter((each) => each !== call);
  return { ...given, calls, expected: { ...given.expected, files: Object.fromEntries(files) } };
}

function saved(cases, dialect) {
  const home = scratchDirectory();
  // seelog matches absolute paths; the others go by the working directory, which is the case's own.
  const appDirectory = dialect === 'seelog' ? APP_DIRECTORY : undefined;
  return cases.map((each, index) => {
    const path = join(home, String(index), each.name);
    mkdirSync(join(home, String(index)));
    writeFileSync(path, each.config);
    return { ...each, path, dialect, appDirectory };
  });
}

async function converted(cases) {
  const results = [];
  const queue = cases.entries();
  const work = async () => {
    for (const [index, each] of queue) {
      const { code, stdout, stderr } = await lastline(['convert', each.path, '--dialect', each.dialect]);
      assert.equal(code, 0, stderr);
      writeFileSync(`${each.path}.yaml`, stdout);
      results[index] = { ...each, path: `${each.path}.yaml`, dialect: undefined };
    }
  };
  await Promise.all([work(), work(), work()]);
  return results;
}

for (const dialect of GO_DIALECTS) {
  describe(`${dialect} patterns`, () => {
    for (const { id, pattern, record, tz, expected } of casesOf(dialect, 'format')) {
      it(id, async (t) => {
        process.env.TZ = tz;
        t.mock.method(process, 'cwd', () => APP_DIRECTORY);
        let text = '';
        const write = (line) => (text += line);
        const log = createLogger({
          level: 'finest',
          format: { pattern, syntax: dialect },
          outputs: [{ type: 'custom', write }],
        });
        log.emit({ ...record, time: Date.parse(record.time), name: record.category });
        await log.close();
        assert.equal(text, expected);
      });
    }
  });

  describe(`${dialect} files that are refused`, () => {
    for (const { id, config, mentions } of casesOf(dialect, 'reject')) {
      it(id, () => {
        assert.throws(
          () => parseConfig(config, { dialect }),
          ({ message }) => {
            assert.match(message, /^config:\d+:\d+: /);
            assert.ok(message.toLowerCase().includes(mentions.toLowerCase()), message);
            return true;
          },
        );
      });
    }
  });

  for (const [title, prepare] of Object.entries({ 'as they are': (cases) => cases, converted })) {
    describe(`${dialect} files, ${title}`, () => {
      const cases = casesOf(dialect, 'config').map(withoutLevelNone);
      let results;
      before(async () => {
        results = await play(await prepare(saved(cases, dialect)));
      });
      for (const [index, { id, expected }] of cases.entries()) {
        it(id, () => assert.deepEqual(results[index], { archives: {}, problems: [], ...expected }));
      }
    });
  }
}
