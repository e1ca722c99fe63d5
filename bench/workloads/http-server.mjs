// A small HTTP server for `paired-servers.mjs`, which switches something on and off in it and asks what CPU it has used.
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { watchStalls } from 'lastline/diagnose';
import { cpuNow } from './paired-servers.mjs';

/** Spins for a millisecond in every hundred. */
function spendOnePercent() {
  const timer = setInterval(() => {
    for (const end = cpuNow() + 1000; cpuNow() < end; );
  }, 100);
  return () => clearInterval(timer);
}

const SUBJECTS = { nothing: () => undefined, 'one-percent': spendOnePercent, watchStalls };

/** Starting and ending a thread are costs paid once. */
async function settle() {
  for (let before = Number.NEGATIVE_INFINITY; cpuNow() - before > 2500; await sleep(60)) before = cpuNow();
}

let stop;
process.on('disconnect', process.exit).on('message', async ({ subject }) => {
  if (subject !== undefined) {
    stop?.();
    stop = SUBJECTS[subject]();
    await settle();
  }
  process.send(cpuNow());
});

let served = 0;
const server = createServer((_, response) => response.end(JSON.stringify({ order: ++served })));
server.keepAliveTimeout = 0;
server.listen(0, '127.0.0.1', () => process.send(server.address().port));
