import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { assertNumbered, DELIVERIES, recordsIn, start, TOGETHER } from './child.mjs';
import { pipe, redirected } from './destinations.mjs';

const WORKERS = 3;
const LINES = 3000;

/** The primary makes no logger. The workers begin together, and go on long enough to use their threads. */
async function logInCluster({ open, logLines, sleep, workers, lines }) {
  const cluster = process.getBuiltinModule('node:cluster');
  const { once } = process.getBuiltinModule('node:events');
  if (cluster.isPrimary) {
    const forked = Array.from({ length: workers }, () => cluster.fork());
    await Promise.all(forked.map((worker) => once(worker, 'message')));
    for (const worker of forked) worker.send('go');
    const ends = await Promise.all(forked.map((worker) => once(worker, 'exit')));
    process.exit(ends.every(([code]) => code === 0) ? 0 : 1);
  }
  const log = open({ onError: undefined, fields: { worker: cluster.worker.id } });
  process.send('ready');
  await once(process, 'message');
  for (let turn = 0; turn < lines / 100; turn++) {
    logLines(log, 99, { text: 'é'.repeat(turn) });
    logLines(log, 1, { text: 'x'.repeat(process.platform === 'linux' ? 3900 : 300) });
    await sleep(8);
  }
  process.exit(0);
}

/** What `spawn` gives a child, and systemd a service. */
function socket() {
  const chunks = [];
  return { output: { type: 'console' }, stdout: 'pipe', chunks, finalText: () => Buffer.concat(chunks).toString() };
}

const STDOUTS = { 'a pipe with a slow reader': (t) => pipe(t, 3000), 'a socket': socket, 'a file': redirected };

describe('cluster workers share one stdout without a torn line', { ...TOGETHER, concurrency: 2 }, () => {
  for (const delivery of DELIVERIES) {
    for (const [name, makeDestination] of Object.entries(STDOUTS)) {
      test(`${delivery}, on ${name}`, async (t) => {
        const destination = makeDestination(t);
        const child = start(t, destination, { delivery, workers: WORKERS, lines: LINES }, logInCluster);
        child.subprocess.stdout?.on('data', (chunk) => destination.chunks.push(chunk));
        await child.expectEnd();
        assert.equal(child.stderr, '');
        const records = recordsIn(destination.finalText());
        for (let id = 1; id <= WORKERS; id++) {
          assertNumbered(
            records.filter(({ worker }) => worker === id),
            LINES,
          );
        }
      });
    }
  }
});
