// Each bundles one file of a project into a new folder, with no plugin, and returns the bundle. A warning is a failure.
import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { scratch } from './project.mjs';

export async function withEsbuild(entry, name, options) {
  const outfile = join(scratch(), name);
  const { warnings } = await build({ entryPoints: [entry], outfile, bundle: true, logLevel: 'silent', ...options });
  assert.deepEqual(warnings, []);
  return outfile;
}

export async function withWebpack(entry, filename, { output, ...options }) {
  const { default: webpack } = await import('webpack');
  const path = scratch();
  const config = { mode: 'production', entry, output: { path, filename, ...output }, ...options };
  // Minifying takes webpack ten times as long, and esbuild's bundle shows that it does no harm.
  const stats = await promisify(webpack)({ ...config, optimization: { minimize: false } });
  assert.ok(!stats.hasErrors() && !stats.hasWarnings(), stats.toString('errors-warnings'));
  assert.deepEqual(readdirSync(path), [filename]);
  return join(path, filename);
}
