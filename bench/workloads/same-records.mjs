import assert from 'node:assert/strict';
import { closeSync, fstatSync, openSync, readFileSync, readSync } from 'node:fs';
import { pinoSync } from '../loggers/pino.mjs';
import { reseed } from './data.mjs';

const COMPARED = 4096;
const LONGEST_LINE = 2048;

function lastLines(path, count) {
  const file = openSync(path, 'r');
  const { size } = fstatSync(file);
  const tail = Buffer.alloc(Math.min(size, count * LONGEST_LINE));
  readSync(file, tail, 0, tail.length, size - tail.length);
  closeSync(file);
  return tail
    .toString()
    .split('\n')
    .slice(-count - 1, -1);
}

const timeless = (line) => line.replace(/"time":\d{13},/, '');

/** Has pino log the last lines of the run again, and fails unless they are those in `path`, but for the time. */
export async function expectSameAsPino(path, workload, count) {
  const compared = Math.min(count, COMPARED);
  const pinoPath = `${path}.pino`;
  const pino = await pinoSync({ path: pinoPath, ...workload.options });
  reseed();
  workload.start(pino)(count - compared, count);
  await pino.close();

  const expected = readFileSync(pinoPath, 'utf8').split('\n');
  // pino puts a context's fields after a child's, and Lastline before them. Otherwise the bytes are the same.
  const comparable = workload.options?.hasContext ? (line) => JSON.parse(timeless(line)) : timeless;
  for (const [index, line] of lastLines(path, compared).entries()) {
    assert.deepEqual(comparable(line), comparable(expected[index]));
  }
}
