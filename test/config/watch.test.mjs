import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { createLogger } from 'lastline';
import { watchConfig } from 'lastline/config';
import { until } from '../support/until.mjs';
import { scratchDirectory } from './support/command.mjs';
import { seelog } from './support/reading.mjs';

const atLevel = (level) => `level: ${level}\noutputs: [{ type: memory }]\n`;

function watched(t, path = join(scratchDirectory({ 'log.yaml': atLevel('warn') }), 'log.yaml')) {
  const problems = [];
  const log = createLogger({ outputs: [] });
  const transform = (config) => ({ ...config, redact: ['token'], onError: (problem) => problems.push(problem) });
  const watcher = watchConfig(log, path, { transform });
  t.after(() => log.close());
  return { log, path, problems, watcher };
}

describe('watchConfig', { concurrency: true }, () => {
  it('applies the file at once, then each change, through transform', async (t) => {
    const { log, path } = watched(t);
    assert.equal(log.level, 'warn');
    writeFileSync(path, atLevel('info'));
    await until(() => log.level === 'info');
    log.info('in', { token: 'hunter2' });
    assert.match(JSON.stringify(log.memory()), /token/);
    assert.doesNotMatch(JSON.stringify(log.memory()), /hunter2/);
  });

  it("follows an editor's rename, more than once", async (t) => {
    const { log, path } = watched(t);
    for (const level of ['debug', 'error']) {
      writeFileSync(`${path}~`, atLevel(level));
      renameSync(`${path}~`, path);
      await until(() => log.level === level);
    }
  });

  it("follows a ConfigMap's swap of links", async (t) => {
    const mount = scratchDirectory();
    const publish = (level) => {
      mkdirSync(join(mount, `..${level}`));
      writeFileSync(join(mount, `..${level}`, 'log.yaml'), atLevel(level));
      symlinkSync(`..${level}`, join(mount, '..data_tmp'));
      renameSync(join(mount, '..data_tmp'), join(mount, '..data'));
    };
    publish('warn');
    symlinkSync('..data/log.yaml', join(mount, 'log.yaml'));
    const { log } = watched(t, join(mount, 'log.yaml'));
    for (const [old, level] of [
      ['warn', 'debug'],
      ['debug', 'error'],
    ]) {
      publish(level);
      rmSync(join(mount, `..${old}`), { recursive: true });
      await until(() => log.level === level);
    }
  });

  it('reports a broken edit once, keeps the running config, and takes the next', async (t) => {
    const { log, path, problems } = watched(t);
    const edits = [
      [() => writeFileSync(path, atLevel('lowd')), /log\.yaml:1:8: level is "lowd"/],
      [() => writeFileSync(path, ''), /is empty/],
      [() => writeFileSync(path, `outputs: [{ type: file, path: "${path}/x" }]`), /Cannot open/],
      [() => rmSync(path), /cannot be read/],
    ];
    for (const [index, [edit, cause]] of edits.entries()) {
      edit();
      await until(() => problems.length > index);
      assert.match(problems[index].message, cause);
      assert.equal(log.level, 'warn');
    }
    writeFileSync(path, atLevel('debug'));
    await until(() => log.level === 'debug');
    assert.equal(problems.length, edits.length);
  });

  it('loses no line while a Go file is reloaded', async (t) => {
    const directory = scratchDirectory();
    const [path, output] = [join(directory, 'seelog.xml'), join(directory, 'app.log')];
    const save = (mark) =>
      writeFileSync(
        path,
        seelog(`<file path="${output}"/>`, `<format id="f" format="${mark}%Msg%n"/>`).replace('sync', 'asyncloop'),
      );
    save('a');
    const { log } = watched(t, path);
    let count = 0;
    for (const mark of ['b', 'c']) {
      save(mark);
      await until(() => {
        for (let burst = 0; burst < 100; burst++) log.info(String(count++));
        log.flushSync();
        return readFileSync(output, 'utf8').includes(mark);
      });
    }
    const numbers = readFileSync(output, 'utf8')
      .trimEnd()
      .split('\n')
      .map((line) => Number(line.slice(1)));
    assert.deepEqual(
      numbers,
      Array.from({ length: count }, (_, index) => index),
    );
  });

  const refusals = {
    'another output cannot open': (path) => `{ type: file, path: ${JSON.stringify(join(path, 'below-a-file'))} }`,
    'a later factory throws': () => '{ type: custom, name: broken }',
    'transform throws': () => '{ type: memory, id: unwanted }',
  };
  for (const [cause, culprit] of Object.entries(refusals)) {
    it(`closes a custom output that was made for a reload, if ${cause}`, async (t) => {
      const withPager = (team, other = '') =>
        `outputs: [{ type: custom, name: pager, options: { team: ${team} } }, ${other}]`;
      const path = join(scratchDirectory({ 'log.yaml': withPager('old') }), 'log.yaml');
      const [events, problems] = [[], []];
      const pager = ({ team }) => ({
        write: (_line, { message }) => events.push(`${team} got ${message}`),
        async close() {
          events.push(`${team} closed`);
          if (team === 'new') throw new Error('never connected');
        },
      });
      const transform = (config) => {
        assert.notEqual(config.outputs.at(-1).id, 'unwanted');
        return { ...config, onError: (problem) => problems.push(problem.message) };
      };
      const log = createLogger({ outputs: [] });
      t.after(() => log.close());
      watchConfig(log, path, { outputs: { pager, broken: () => assert.fail('no line') }, transform });

      writeFileSync(path, withPager('new', culprit(path)));
      await until(() => problems.length > 0);
      log.info('this');
      await log.close();
      assert.deepEqual(events, ['new closed', 'old got this', 'old closed']);
      assert.equal(problems.length, 1);
      assert.match(problems[0], /is not reloaded/);
    });
  }

  it('stops when it, or its logger, is closed', async (t) => {
    const stopped = watched(t);
    const [closed, witness] = [watched(t, stopped.path), watched(t, stopped.path)];
    stopped.watcher.close();
    await closed.log.close();
    for (const level of ['debug', 'error']) {
      writeFileSync(stopped.path, atLevel(level));
      await until(() => witness.log.level === level);
    }
    assert.deepEqual([stopped.log.level, closed.log.level], ['warn', 'warn']);
  });

  it('throws for a bad first file or a derived logger', () => {
    const path = join(scratchDirectory({ 'log.yaml': atLevel('lowd') }), 'log.yaml');
    const log = createLogger({ outputs: [] });
    assert.throws(() => watchConfig(log, path), /log\.yaml:1:8/);
    assert.throws(() => watchConfig(log.named('db'), path), /root logger/);
  });

  it('does not keep the process alive', () => {
    const path = join(scratchDirectory({ 'log.yaml': 'format: { pattern: "{message}" }' }), 'log.yaml');
    const script =
      "const { log } = require('lastline'); require('lastline/config').watchConfig(log, process.argv[1]); log.info('bye')";
    const options = { cwd: import.meta.dirname, encoding: 'utf8', timeout: 60_000 };
    assert.equal(execFileSync(process.execPath, ['-e', script, path], options), 'bye\n');
  });
});
