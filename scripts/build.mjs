// Builds dist/: one CommonJS core that every entry point borrows from, so that they all share one state.
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { dirname, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, transform } from 'esbuild';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const require = createRequire(import.meta.url);
const { version, dependencies = {}, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

const LIBRARIES = {
  index: 'index',
  config: 'config/index',
  diagnose: 'diagnose/index',
  http: 'integrations/http/index',
  nest: 'integrations/nest/index',
  testing: 'integrations/testing/index',
};
const SCHEMA_MODULE = 'src/logger/config-schema.ts';

const sourceOf = (module) => `src/${module}.ts`;
const projectPath = (path) => relative('.', path).replaceAll('\\', '/');

/**
 * The development packages that src/ imports, which are built in. As dependencies, the config's parsers would break an
 * application's bundle: `jsonc-parser` hides its imports from esbuild, and `yaml` needs a `require`.
 */
const builtInPackages = new Set();

async function bundle(options) {
  const { outputFiles, metafile } = await build({
    bundle: true,
    platform: 'node',
    format: 'cjs',
    target: 'node20.19',
    external: Object.keys({ ...dependencies, ...peerDependencies }),
    mainFields: ['module', 'main'],
    define: { LASTLINE_VERSION: JSON.stringify(version) },
    write: false,
    metafile: true,
    ...options,
    plugins: [threadSources, ...(options.plugins ?? [])],
  });
  // An application bundled as an ES module has no `require`, and neither has a thread started from a string there.
  const code = outputFiles[0].text.replace(/\brequire\("([\w:/]+)"\)/g, (call, name) =>
    isBuiltin(name) ? `process.getBuiltinModule("${name}")` : call,
  );
  const inputs = Object.keys(metafile.inputs);
  for (const input of inputs) {
    const [folder] = /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? [];
    if (folder !== undefined) builtInPackages.add(folder);
  }
  return { code, inputs };
}

function licenceOf(folder) {
  const manifest = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
  return `${manifest.name} ${manifest.version}\n\n${readFileSync(join(folder, file), 'utf8').trim()}\n`;
}

const threadCode = new Map();

/** `import source from 'thread:outputs/writer'` is src/outputs/writer.thread.ts as text: bundlers lose worker files. */
const threadSources = {
  name: 'thread-sources',
  setup(plugin) {
    plugin.onResolve({ filter: /^thread:/ }, ({ path }) => ({ path: path.slice(7), namespace: 'thread' }));
    plugin.onLoad({ filter: /./, namespace: 'thread' }, async ({ path }) => {
      if (!threadCode.has(path)) {
        threadCode.set(path, bundle({ entryPoints: [sourceOf(`${path}.thread`)], minify: true }));
      }
      return { contents: (await threadCode.get(path)).code, loader: 'text' };
    });
  },
};

/** Replaces each import of a module that the core holds with a reference to the core's copy. */
function borrowFromCore(coreModules, borrowed) {
  return {
    name: 'borrow-from-core',
    setup(plugin) {
      plugin.onResolve({ filter: /^\./ }, ({ path, resolveDir, namespace }) => {
        if (namespace === 'core') return { path, external: true };
        const module = projectPath(resolve(resolveDir, path.replace(/\.js$/, '.ts')));
        return coreModules.has(module) ? { path: module, namespace: 'core' } : undefined;
      });
      plugin.onLoad({ filter: /./, namespace: 'core' }, ({ path }) => {
        borrowed.add(path);
        return { contents: `module.exports = require('./core.js')[${JSON.stringify(path)}];` };
      });
    },
  };
}

/** Bundling turns each top-level `const` into a `var`, which V8 must load and check at every use. This turns them back. */
async function withConstants(code) {
  const except = (names) =>
    code.replace(/^var ([\w$]+) = /gm, (all, name) => (names.has(name) ? all : `const ${name} = `));
  const { warnings } = await transform(except(new Set()), { logLimit: 0, logLevel: 'silent' });
  const assignments = warnings.filter(({ id }) => id === 'assign-to-constant');
  return except(new Set(assignments.map(({ text }) => /"(.+)"/.exec(text)[1])));
}

function writeModuleWrapper(name, module) {
  const names = Object.keys(require(resolve(`dist/${name}.js`)));
  writeFileSync(
    `dist/${name}.mjs`,
    `import entry from './${name}.js';\nexport const { ${names.join(', ')} } = entry;\n`,
  );
  writeFileSync(`dist/${name}.d.mts`, `export * from './types/${module}.js';\n`);
}

rmSync('dist', { recursive: true, force: true });
mkdirSync('dist');

const coreModules = new Set((await bundle({ entryPoints: [sourceOf('index')] })).inputs);
const borrowed = new Set([sourceOf('index'), SCHEMA_MODULE]);
const entries = Object.entries({ ...LIBRARIES, cli: 'cli/main' }).filter(([, module]) => existsSync(sourceOf(module)));

for (const [name, module] of entries.filter(([name]) => name !== 'index')) {
  const { code } = await bundle({ entryPoints: [sourceOf(module)], plugins: [borrowFromCore(coreModules, borrowed)] });
  writeFileSync(`dist/${name}.js`, code);
  if (name === 'cli') chmodSync('dist/cli.js', 0o755);
}

const contents = [...borrowed].sort().map((module) => `export * as "${module}" from './${module}';`);
const { code: coreCode } = await bundle({ stdin: { contents: contents.join('\n'), resolveDir: '.' } });
writeFileSync('dist/core.js', await withConstants(`'use strict';\n${coreCode}`));

const core = require(resolve('dist/core.js'));
const publicExports = Object.keys(core[sourceOf('index')]).map((name) => `exports.${name} = api.${name};\n`);
writeFileSync(
  'dist/index.js',
  `'use strict';\nconst api = require('./core.js')['${sourceOf('index')}'];\n${publicExports.join('')}`,
);
for (const [name, module] of entries) if (name in LIBRARIES) writeModuleWrapper(name, module);
await build({
  entryPoints: [sourceOf('browser/index')],
  outfile: 'dist/browser.mjs',
  bundle: true,
  format: 'esm',
  target: 'es2022',
});
writeFileSync('dist/THIRD-PARTY-LICENSES.txt', [...builtInPackages].sort().map(licenceOf).join('\n---\n\n'));
writeFileSync('dist/config.schema.json', `${JSON.stringify(core[SCHEMA_MODULE].configJsonSchema(), null, 2)}\n`);

if (!process.argv.includes('--no-types')) {
  const compiler = join(dirname(require.resolve('typescript/package.json')), 'bin/tsc');
  execFileSync(process.execPath, [compiler, '--emitDeclarationOnly'], { stdio: 'inherit' });
}
