// Installs the package as a user would, outside the checkout.
import assert from 'node:assert/strict';
import { cpSync, existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { FIXTURES, MANIFEST, ROOT, scratch, succeed } from './project.mjs';
import { application, SCENARIOS } from './scenarios.mjs';

export const npm = (args, cwd) =>
  succeed('npm', ['--prefer-offline', '--no-audit', '--no-fund', ...args], { cwd, timeout: 1_200_000 });

/** The files that a clone would have. Packing builds anew, which in the checkout would take dist/ from other tests. */
export async function copyOfSources() {
  const directory = scratch();
  const { stdout } = await succeed('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], {
    cwd: ROOT,
  });
  const files = stdout.split('\0').filter((file) => file !== '' && existsSync(join(ROOT, file)));
  for (const file of files) cpSync(join(ROOT, file), join(directory, file));
  return directory;
}

/** Runs `npm pack`, and returns the tarball's path. */
export async function pack() {
  const directory = await copyOfSources();
  symlinkSync(join(ROOT, 'node_modules'), join(directory, 'node_modules'), 'junction');
  await npm(['pack'], directory);
  return join(directory, `${MANIFEST.name}-${MANIFEST.version}.tgz`);
}

/** A new project that holds fixtures/app, and has installed these packages. */
export async function projectWith(...packages) {
  const directory = scratch({ 'package.json': '{ "private": true }' });
  cpSync(join(FIXTURES, 'app'), directory, { recursive: true });
  await npm(['install', ...packages], directory);
  return directory;
}

/** The library works through `import` and `require`, and so does the command. */
export async function assertInstalled(cwd) {
  const app = () => application([process.execPath, join(cwd, 'app.mjs')]);
  for (const [title, check] of Object.entries(SCENARIOS)) if (/console|configs|thread/.test(title)) await check(app());

  const { stdout: line } = await succeed(process.execPath, ['-e', 'require("lastline").log.warn("required")'], { cwd });
  writeFileSync(join(cwd, 'app.log'), line);
  writeFileSync(join(cwd, 'lastline.yaml'), 'outputs: [{ type: file, path: shop.log }]');
  const command = async (...args) => (await succeed(join(cwd, 'node_modules/.bin/lastline'), args, { cwd })).stdout;
  assert.equal((await command('--version')).trim(), MANIFEST.version);
  assert.match(await command('view', 'app.log'), /required/);
  assert.match(await command('check', 'lastline.yaml'), /shop\.log/);
  assert.match(readFileSync(join(cwd, 'node_modules/lastline/dist/THIRD-PARTY-LICENSES.txt'), 'utf8'), /^yaml /m);
}
