import { join } from 'node:path';
import { before, describe, test } from 'node:test';
import { withEsbuild, withWebpack } from './support/bundlers.mjs';
import { project } from './support/project.mjs';
import { application, SCENARIOS } from './support/scenarios.mjs';

const entry = join(project('app'), 'app.mjs');

// An ES module has no `require`, so that is the harder case for esbuild; webpack's default output is CommonJS.
const BUNDLES = {
  'esbuild, as a minified ES module': () =>
    withEsbuild(entry, 'app.mjs', { platform: 'node', format: 'esm', minify: true }),
  'webpack, as CommonJS': () => withWebpack(entry, 'app.cjs', { target: 'node' }),
};

for (const [name, make] of Object.entries(BUNDLES)) {
  describe(`one file from ${name}, with no node_modules`, {
    concurrency: 2,
    skip: process.platform === 'win32',
  }, () => {
    let bundle;
    before(async () => {
      bundle = await make();
    });
    for (const [title, check] of Object.entries(SCENARIOS)) {
      test(title, () => check(application([process.execPath, bundle])));
    }
  });
}
