// Runs every test file, or those whose path holds one of the arguments: `npm test -- rotation`.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const filters = process.argv.slice(2);
const files = readdirSync('test', { recursive: true })
  .map((file) => join('test', file))
  .filter((file) => file.endsWith('.test.mjs') && !file.includes('fixtures'))
  .filter((file) => filters.length === 0 || filters.some((filter) => file.includes(filter)))
  .sort();

if (files.length === 0) {
  console.error(`No test file matches ${filters.join(' or ')}`);
  process.exit(1);
}

// The tests mostly wait for child processes, so more of them than cores can run at once.
const options = ['--test', '--test-reporter=spec', '--test-concurrency=3', '--test-timeout=300000'];
const { LOG_LEVEL, LOG_FORMAT, FORCE_COLOR, NO_COLOR, ...env } = process.env;
process.exitCode = spawnSync(process.execPath, [...options, ...files], { stdio: 'inherit', env }).status ?? 1;
