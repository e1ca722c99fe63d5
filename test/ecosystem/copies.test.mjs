import assert from 'node:assert/strict';
import { test } from 'node:test';
import { installCopy, jsonLines, node, project } from './support/project.mjs';

const cwd = project('copies');
installCopy(cwd, 'other-copy');

async function linesOf(scenario) {
  const { stdout, stderr } = await node(['app.mjs', scenario], { cwd });
  assert.equal(stderr, '');
  return jsonLines(stdout).map(({ time, level, ...rest }) => rest);
}

test('import, require and a second installed copy share one log, one config and one context', async () => {
  assert.deepEqual(await linesOf('share'), [
    { msg: 'loaded', from: 'config', isShared: true, isSecondCopy: true },
    { msg: 'in context', logger: 'library', from: 'outer', outer: 1, inner: 2, password: '[Redacted]' },
    { msg: 'own logger', from: 'call', outer: 1, inner: 2, password: 'hunter2' },
  ]);
});

test("one copy's captureConsole replaces another's, and lets that one's outputs print", async () => {
  assert.deepEqual(await linesOf('capture'), [
    { msg: 'logged' },
    { msg: 'printed' },
    { msg: 'undone', isRestored: true },
  ]);
});
