// The process in which run.mjs runs one fuzzer.
import { openSync, writeSync } from 'node:fs';
import { createRandom } from './random.mjs';

const [file, firstSeed, seconds, cases, progressFile] = process.argv.slice(2);
const { default: runCase } = await import(`./${file}`);
const progress = openSync(progressFile, 'w');
const end = performance.now() + Number(seconds) * 1000;

for (let count = 0; count < Number(cases) && performance.now() < end; count++) {
  const seed = Number(firstSeed) + count;
  // Written first, so that the seed is known even if the case never returns.
  writeSync(progress, String(seed), 0);
  await runCase(createRandom(seed));
}
process.exit(0);
