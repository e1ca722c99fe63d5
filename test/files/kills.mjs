// The kill test at length: node test/files/kills.mjs [--rounds 200] [--seed 1] [--death kill|heap]
import { parseArgs } from 'node:util';
import { killRound } from './kill-round.mjs';

const { values } = parseArgs({
  options: {
    rounds: { type: 'string', default: '200' },
    seed: { type: 'string', default: '1' },
    death: { type: 'string', default: 'kill' },
  },
});
const [rounds, firstSeed] = [Number(values.rounds), Number(values.seed)];
if (!(rounds > 0 && Number.isInteger(firstSeed) && ['kill', 'heap'].includes(values.death))) {
  console.error('Usage: node test/files/kills.mjs [--rounds N] [--seed N] [--death kill|heap]');
  process.exit(2);
}

const total = { lines: 0, killedRecoveries: 0, failures: 0 };
for (let seed = firstSeed; seed < firstSeed + rounds; seed++) {
  try {
    const { lines, isRecoveryKilled } = await killRound(seed, values.death);
    total.lines += lines;
    total.killedRecoveries += Number(isRecoveryKilled);
  } catch (error) {
    total.failures++;
    console.error(`Seed ${seed}: ${error.message}`);
  }
}
console.log(
  `${rounds} rounds, ${total.killedRecoveries} with the recovery killed too; ${total.lines} lines; ${total.failures} failed.`,
);
process.exitCode = total.failures === 0 ? 0 : 1;
