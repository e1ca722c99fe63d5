import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { ENVIRONMENT, node, project } from './support/project.mjs';
import { assertNumbered } from './support/scenarios.mjs';

const cwd = project('serverless');
const MARKS = [
  'AWS_LAMBDA_FUNCTION_NAME',
  'FUNCTION_TARGET',
  'FUNCTIONS_WORKER_RUNTIME',
  'K_SERVICE',
  'NETLIFY',
  'VERCEL',
];

describe('on a platform that freezes a process', { concurrency: 2, skip: process.platform === 'win32' }, () => {
  for (const mark of MARKS) {
    test(`with ${mark}, every line of a busy handler is out when it resolves`, async (t) => {
      const path = join(cwd, `${mark}.log`);
      const stdout = openSync(path, 'w');
      const env = { ...ENVIRONMENT, [mark]: '1' };
      const child = spawn(process.execPath, ['handler.mjs', 'freeze'], { cwd, env, stdio: ['ignore', stdout, 'pipe'] });
      t.after(() => child.kill('SIGKILL'));
      closeSync(stdout);
      const [report] = await once(child.stderr, 'data');
      assert.deepEqual(JSON.parse(report), { queued: 0, threads: 0 });
      assertNumbered(readFileSync(path, 'utf8'), 1000);
    });
  }

  test('elsewhere, or when the config asks for it, the same handler starts the thread', async () => {
    const runs = [node(['handler.mjs'], { cwd }), node(['handler.mjs', 'adaptive'], { cwd, env: { VERCEL: '1' } })];
    for (const { stderr } of await Promise.all(runs)) assert.equal(JSON.parse(stderr).threads, 1);
  });
});
