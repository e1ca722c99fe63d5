// Builds dist/: a few CommonJS parts that every entry point borrows from, so that they all share one state.
import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { bundle, licences, sourceOf, withConstants } from './bundle.mjs';
import { fileSchema } from './file-schema.mjs';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const require = createRequire(import.meta.url);

/** A module belongs to the first part whose root imports it. Source reaches a later part by a `require` of its root. */
const PARTS = {
  core: 'index',
  text: 'format/text-formats',
  files: 'outputs/file/file-output',
  remote: 'outputs/remote/remote-outputs',
};
const LIBRARIES = {
  index: 'index',
  config: 'config/index',
  diagnose: 'diagnose/index',
  http: 'integrations/http/index',
  nest: 'integrations/nest/index',
  testing: 'integrations/testing/index',
};
const SCHEMA_MODULE = 'src/logger/config-schema.ts';

const projectPath = (path) => relative('.', path).replaceAll('\\', '/');

const owners = new Map(Object.entries(PARTS).map(([part, root]) => [sourceOf(root), part]));
/** The modules that their parts must offer to other files. */
const lent = new Set([SCHEMA_MODULE]);

async function exportsOf(module) {
  const { metafile } = await build({
    entryPoints: [module],
    format: 'esm',
    write: false,
    metafile: true,
    logLevel: 'error',
  });
  return Object.values(metafile.outputs)[0].exports;
}

/** Replaces each import of a module that another part holds with a reference to that part's copy. */
const borrowing = (borrower) => ({
  name: 'borrowing',
  setup(plugin) {
    plugin.onResolve({ filter: /^\./ }, ({ path, resolveDir, namespace, kind }) => {
      if (namespace !== 'file' && namespace !== '') return { path, external: true };
      const module = projectPath(resolve(resolveDir, path.replace(/\.js$/, '.ts')));
      if ((owners.get(module) ?? borrower) === borrower) return undefined;
      return { path: module, namespace: kind === 'require-call' ? 'later' : 'borrowed' };
    });
    const copyOf = (module) => `require('./${owners.get(module)}.js')['${module}']`;
    plugin.onLoad({ filter: /./, namespace: 'later' }, ({ path }) => ({
      contents: `module.exports = ${copyOf(path)};`,
    }));
    plugin.onLoad({ filter: /./, namespace: 'borrowed' }, async ({ path }) => {
      lent.add(path);
      // Plain constants, where the interop for CommonJS would put two getters in front of every call.
      const names = (await exportsOf(path)).map(
        (name) => `export const ${name} = /* @__PURE__ */ (() => lent.${name})();`,
      );
      return { contents: `const lent = ${copyOf(path)};\n${names.join('\n')}` };
    });
  },
});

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

for (const [part, root] of Object.entries(PARTS)) {
  const { inputs } = await bundle({ entryPoints: [sourceOf(root)], plugins: [borrowing(part)] });
  // What the core does not hold of support/ has no state, and is copied: a small function must not load a whole part.
  const isOwned = (module) => module.startsWith('src/') && (part === 'core' || !module.startsWith('src/support/'));
  for (const module of inputs.filter(isOwned)) owners.set(module, part);
}

for (const [name, module] of Object.entries({ ...LIBRARIES, cli: 'cli/main' })) {
  if (name === 'index') continue;
  const { code } = await bundle({ entryPoints: [sourceOf(module)], plugins: [borrowing(name)] });
  writeFileSync(`dist/${name}.js`, code);
}
chmodSync('dist/cli.js', 0o755);

for (const part of Object.keys(PARTS).reverse()) {
  const offered = [...lent].filter((module) => owners.get(module) === part && module !== sourceOf(PARTS[part]));
  const contents = [sourceOf(PARTS[part]), ...offered.sort()].map(
    (module) => `export * as "${module}" from './${module}';`,
  );
  const { code } = await bundle({
    stdin: { contents: contents.join('\n'), resolveDir: '.' },
    plugins: [borrowing(part)],
  });
  writeFileSync(`dist/${part}.js`, await withConstants(`'use strict';\n${code}`));
}

const core = require(resolve('dist/core.js'));
const publicExports = Object.keys(core[sourceOf('index')]).map((name) => `exports.${name} = api.${name};\n`);
writeFileSync(
  'dist/index.js',
  `'use strict';\nconst api = require('./core.js')['${sourceOf('index')}'];\n${publicExports.join('')}`,
);
for (const [name, module] of Object.entries(LIBRARIES)) writeModuleWrapper(name, module);
await build({
  entryPoints: [sourceOf('browser/index')],
  outfile: 'dist/browser.mjs',
  bundle: true,
  format: 'esm',
  target: 'es2022',
});
writeFileSync('dist/THIRD-PARTY-LICENSES.txt', licences());
const schema = fileSchema(core[SCHEMA_MODULE].configJsonSchema());
writeFileSync('dist/config.schema.json', `${JSON.stringify(schema)}\n`);

if (!process.argv.includes('--no-types')) {
  const compiler = join(dirname(require.resolve('typescript/package.json')), 'bin/tsc');
  execFileSync(process.execPath, [compiler, '--emitDeclarationOnly'], { stdio: 'inherit' });
}
