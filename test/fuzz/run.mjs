// Runs every test/fuzz/*.fuzz.mjs, or those whose name holds an argument: `npm run fuzz -- seelog --seconds 60`.
//
// A fuzzer's default export is one case, `(random) => void | Promise`, which throws when it finds a fault; random.mjs
// has what `random` offers. A case depends on its seed alone, so `--seed N --cases 1` repeats it. Each fuzzer runs in
// a process of its own, which is how a hang or a crash is told from a slow case.
import { fork } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';

const SUFFIX = '.fuzz.mjs';
const HANG_MS = 20_000;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    seconds: { type: 'string', default: '30' },
    cases: { type: 'string', default: String(Number.MAX_SAFE_INTEGER) },
    seed: { type: 'string', default: String(Date.now() % 2 ** 31) },
  },
});
for (const [option, value] of Object.entries(values)) {
  if (!(Number(value) >= 0)) throw new Error(`--${option} takes a number, not "${value}"`);
}

/** Resolves to what went wrong, if anything, and the seed of the last case begun. */
function run(name, progressFile) {
  const args = [name + SUFFIX, values.seed, values.seconds, values.cases, progressFile];
  const child = fork(new URL('./cases.mjs', import.meta.url), args);
  const currentSeed = () => Number(readFileSync(progressFile, { encoding: 'utf8', flag: 'a+' }));
  let lastSeed;
  let hangs = false;
  const watchdog = setInterval(() => {
    hangs = currentSeed() === lastSeed;
    if (hangs) child.kill('SIGKILL');
    lastSeed = currentSeed();
  }, HANG_MS);
  return new Promise((resolve) => {
    child.on('exit', (code, signal) => {
      clearInterval(watchdog);
      const failure = code === 0 ? undefined : `failed (${signal ?? `exit code ${code}`})`;
      resolve({ fault: hangs ? 'hangs' : failure, seed: currentSeed() });
    });
  });
}

const all = readdirSync(new URL('.', import.meta.url))
  .filter((file) => file.endsWith(SUFFIX))
  .map((file) => file.slice(0, -SUFFIX.length));
const chosen = all.filter((name) => positionals.length === 0 || positionals.some((part) => name.includes(part)));
if (chosen.length === 0) {
  console.error(`No fuzzer matches ${positionals.join(' or ')}. There are: ${all.join(', ')}`);
  process.exit(1);
}

const scratch = mkdtempSync(join(tmpdir(), 'lastline-fuzz-'));
for (const name of chosen) {
  const { fault, seed } = await run(name, join(scratch, name));
  if (fault === undefined) {
    console.log(`${name}: ${seed - Number(values.seed) + 1} cases from seed ${values.seed}, no fault`);
  } else {
    console.error(`${name}: ${fault}. To repeat: npm run fuzz -- ${name} --seed ${seed} --cases 1`);
    process.exitCode = 1;
  }
}
rmSync(scratch, { recursive: true });
