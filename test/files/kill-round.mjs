import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { seeded } from '../../bench/soak/random.mjs';
import { assertNumbered, Folder, logOnce, recover, until } from './logs.mjs';

const FLAT_OUT = fileURLToPath(new URL('fixtures/flat-out.mjs', import.meta.url));
export const DIE_IN_WRITE = fileURLToPath(new URL('fixtures/die-in-write.cjs', import.meta.url));

/**
 * A durable logger dies flat out, by `kill` or for lack of `heap`, and its recovery may be killed too. Throws unless
 * every line whose call had returned is then there once, in order.
 */
export async function killRound(seed, death) {
  const between = seeded(seed);
  const pick = (...choices) => choices[between(0, choices.length - 1)];
  const [folder, own] = [new Folder(), new Folder()];
  const rotate = { ...pick({ size: '100KB' }, { size: '3MB' }, { lines: 5000 }), compress: pick(undefined, 'gzip') };
  const output = { type: 'file', path: folder.log, delivery: 'durable', buffer: pick('64KB', '2MB'), rotate };
  const hoardFrom = death === 'heap' ? between(0, 100_000) : undefined;
  const job = { output, counterPath: own.at('returned'), padding: pick(0, 30, 400), hoardFrom };
  const callsReturned = () => readFileSync(job.counterPath).readInt32LE();
  try {
    writeFileSync(job.counterPath, Buffer.alloc(4));
    const command = [process.execPath, '--max-old-space-size=24', FLAT_OUT, JSON.stringify(job)];
    const writer = spawn('sh', ['-c', 'ulimit -c 0; exec "$@"', 'sh', ...command], {
      stdio: ['ignore', 'pipe', 'ignore'],
    });
    const ended = once(writer, 'close');
    await Promise.race([once(writer.stdout, 'data'), ended]);
    if (death === 'kill') {
      // By lines and not by time, or a loaded machine would test only the first moments.
      const enough = pick(between(0, 3000), between(0, 100_000), between(0, 100_000));
      await until(() => callsReturned() >= enough, `${enough} lines`).finally(() => writer.kill('SIGKILL'));
    }
    assert.equal((await ended)[1], death === 'kill' ? 'SIGKILL' : 'SIGABRT');

    const env = { DIE_AT: between(1, 6), DIE_AFTER: pick(0, 0.4, 1) };
    const isRecoveryKilled = pick(false, true) && (await recover(folder.log, ['-r', DIE_IN_WRITE], env)).code !== 0;
    if (pick(false, true) && !isRecoveryKilled) assert.equal((await recover(folder.log)).code, 0);
    else await logOnce(folder, output);

    const returned = callsReturned();
    const records = folder.records();
    assertNumbered(records);
    assert.ok([0, 1].includes(records.length - returned), `${records.length} lines for ${returned} calls`);
    assert.deepEqual(folder.journals(), []);
    return { lines: records.length, isRecoveryKilled };
  } finally {
    folder.remove();
    own.remove();
  }
}
