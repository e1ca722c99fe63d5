// Turns source into CommonJS text that still works when an application bundles it again.
import { readdirSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join } from 'node:path';
import { build, transform } from 'esbuild';

const manifestOf = (path) => JSON.parse(readFileSync(path, 'utf8'));
const { version, dependencies = {}, peerDependencies } = manifestOf(new URL('../package.json', import.meta.url));

export const sourceOf = (module) => `src/${module}.ts`;

/**
 * The development packages that src/ imports, which are built in. As dependencies, the config's parsers would break an
 * application's bundle: `jsonc-parser` hides its imports from esbuild, and `yaml` needs a `require`.
 */
const builtInPackages = new Set();

export async function bundle(options) {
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

/** Bundling turns each top-level `const` into a `var`, which V8 must load and check at every use. This turns them back. */
export async function withConstants(code) {
  const except = (names) =>
    code.replace(/^var ([\w$]+) = /gm, (all, name) => (names.has(name) ? all : `const ${name} = `));
  const { warnings } = await transform(except(new Set()), { logLimit: 0, logLevel: 'silent' });
  const assignments = warnings.filter(({ id }) => id === 'assign-to-constant');
  return except(new Set(assignments.map(({ text }) => /"(.+)"/.exec(text)[1])));
}

/** The licences of the packages that have been built in so far. */
export function licences() {
  const licenceOf = (folder) => {
    const manifest = manifestOf(join(folder, 'package.json'));
    const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
    return `${manifest.name} ${manifest.version}\n\n${readFileSync(join(folder, file), 'utf8').trim()}\n`;
  };
  return [...builtInPackages].sort().map(licenceOf).join('\n---\n\n');
}
