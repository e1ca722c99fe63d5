import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { node, project, tool } from './support/project.mjs';

const cwd = project('runners', ['jest', 'vitest']);

const RUNNERS = {
  jest: [tool('jest/bin/jest.js'), '--detectOpenHandles'],
  vitest: [tool('vitest/vitest.mjs'), 'run', '--reporter=default', '--reporter=hanging-process'],
  node: ['--test', 'before.node.mjs', 'after.node.mjs'],
};

describe('with timers faked before and after the import', { concurrency: 2 }, () => {
  for (const [name, args] of Object.entries(RUNNERS)) {
    test(`the recorder and flush work under ${name}, which ends by itself and shows the console output`, async () => {
      const { stdout, stderr } = await node(args, { cwd, timeout: 120_000, env: { NO_COLOR: '1' } });
      const said = stdout + stderr;
      assert.doesNotMatch(said, /open handle|did not exit|prevents .* from exiting|lastline:/i);
      for (const when of ['before', 'after']) assert.match(said, new RegExp(`"msg":"printed by ${name}-${when}"`));
    });
  }
});
