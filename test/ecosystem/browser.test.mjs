import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { runInNewContext } from 'node:vm';
import * as main from 'lastline';
import * as browser from '../../dist/browser.mjs';
import { withEsbuild } from './support/bundlers.mjs';
import { assertPage } from './support/page.mjs';
import { project } from './support/project.mjs';

test('a bundle for the browser logs to the console, with no process and nothing else of Node', async () => {
  const bundle = await withEsbuild(join(project('page'), 'page.mjs'), 'page.js', { platform: 'browser' });
  const window = { console: {}, document: { body: {} }, URL, URLSearchParams, Headers };
  runInNewContext(readFileSync(bundle, 'utf8'), window);
  assertPage(window.document.body.textContent);
});

function membersOf(value) {
  if (value === Object.prototype) return [];
  return [...Object.getOwnPropertyNames(value), ...membersOf(Object.getPrototypeOf(value))];
}

test('the browser build has all that its types, which are those of the main entry point, promise', () => {
  assert.deepEqual(Object.keys(browser), Object.keys(main));
  assert.deepEqual(
    membersOf(main.log).filter((name) => !(name in browser.log)),
    [],
  );
});
