import { execFile } from 'node:child_process';
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../../..', import.meta.url));
export const FIXTURES = join(ROOT, 'test/ecosystem/fixtures');

/** A file of one of the project's development tools. */
export const tool = (path) => join(ROOT, 'node_modules', path);

export const MANIFEST = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));

/** What can be imported, such as `lastline/http`, and its source file, which needs no build. */
export function entryPoints() {
  return Object.entries(MANIFEST.exports)
    .filter(([, target]) => target.require !== undefined)
    .map(([path, target]) => ({
      name: `lastline${path.slice(1)}`,
      source: join(ROOT, target.require.types.replace('dist/types', 'src').replace('.d.ts', '.ts')),
    }));
}

const scratchFolders = [];
process.once('exit', () => {
  for (const directory of scratchFolders) rmSync(directory, { recursive: true, force: true });
});

/** A folder outside the checkout, holding `files`, that is removed when the process ends. */
export function scratch(files = {}) {
  const directory = realpathSync(mkdtempSync(join(tmpdir(), 'lastline-')));
  scratchFolders.push(directory);
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(directory, name)), { recursive: true });
    writeFileSync(join(directory, name), text);
  }
  return directory;
}

/** Lets the code in `directory` import the project's development packages. */
export function lendPackages(directory, names) {
  for (const name of names) {
    mkdirSync(dirname(join(directory, 'node_modules', name)), { recursive: true });
    symlinkSync(realpathSync(tool(name)), join(directory, 'node_modules', name), 'junction');
  }
}

/** Puts a copy of the built package where an install would, which is quicker than npm. */
export function installCopy(directory, name = 'lastline') {
  const target = join(directory, 'node_modules', name);
  for (const path of ['package.json', ...MANIFEST.files])
    cpSync(join(ROOT, path), join(target, path), { recursive: true });
  lendPackages(target, Object.keys(MANIFEST.dependencies));
}

/** A project outside the checkout, made of a folder of fixtures, the package and the development packages named. */
export function project(fixture, packages = []) {
  const directory = scratch();
  cpSync(join(FIXTURES, fixture), directory, { recursive: true });
  installCopy(directory);
  lendPackages(directory, packages);
  return directory;
}

// What `npm test` and `node --test` leave in the environment would steer the npm or the test runner of a child.
const isInherited = ([name]) =>
  !/^(?:npm_(?:package|lifecycle|config_local)|NODE_TEST_|LOG_LEVEL|LOG_FORMAT)/.test(name);
export const ENVIRONMENT = Object.fromEntries(Object.entries(process.env).filter(isInherited));

/** Runs a program to its end, however that comes. */
export function run(command, args, { env, ...options } = {}) {
  const settings = { env: { ...ENVIRONMENT, ...env }, maxBuffer: 2 ** 28, timeout: 280_000, ...options };
  return new Promise((resolve) => {
    execFile(command, args, settings, (error, stdout, stderr) =>
      resolve({ status: error === null ? 0 : (error.signal ?? error.code), stdout, stderr }),
    );
  });
}

/** Like `run`, but throws unless the program succeeds. */
export async function succeed(command, args, options) {
  const result = await run(command, args, options);
  if (result.status === 0) return result;
  const said = `${result.stdout.slice(-4000)}\n${result.stderr.slice(-4000)}`;
  throw new Error(`${[command, ...args].join(' ')} ended with ${result.status}\n${said}`);
}

export const node = (args, options) => succeed(process.execPath, args, options);

export const jsonLines = (text) =>
  text
    .split('\n')
    .filter((line) => line !== '')
    .map((line) => JSON.parse(line));
