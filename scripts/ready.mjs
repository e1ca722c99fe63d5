// Installs and builds whatever is missing or stale, so that each npm script works alone in a fresh clone.
import { execSync } from 'node:child_process';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (!existsSync('node_modules/esbuild')) execSync('npm ci --include=dev', { stdio: 'inherit' });

const sources = readdirSync('src', { recursive: true }).map((file) => join('src', file));
const builtAt = changedAt('dist/types/index.d.ts');
if ([...sources, 'scripts/build.mjs'].some((file) => changedAt(file) > builtAt)) await import('./build.mjs');
