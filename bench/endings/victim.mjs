// Logs numbered lines, and dies in the same tick as its last call.
import { LOGGERS } from '../workloads/contenders.mjs';
import { ENDINGS, LOADS } from './endings.mjs';

const [name, load, ending, path] = process.argv.slice(2);
const { root, info } = await LOGGERS[name].open({ path });
const { lines, linesPerTurn, turn } = LOADS[load];

function logTurn(from) {
  for (let line = from; line < from + linesPerTurn; line++) info(root, 'order paid', { line, region: 'eu-west-1' });
}

const start = performance.now();
const lastTurn = lines / linesPerTurn - 1;
for (let number = 0; number < lastTurn; number++) {
  logTurn(number * linesPerTurn);
  await turn(number + 1, start);
}
setImmediate(() => {
  logTurn(lastTurn * linesPerTurn);
  ENDINGS[ending].end();
});
