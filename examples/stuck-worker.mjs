// A worker hangs on one job. It misses its heartbeat, is aborted and started again, and finishes the queue.
import { setTimeout as sleep } from 'node:timers/promises';
import { log } from 'lastline';
import { supervise } from 'lastline/diagnose';

// Stands for the connection to a queue. Supervision alone keeps no process alive.
const connection = setInterval(() => {}, 1000);
const jobs = ['resize', 'upload', 'notify'];
let hasHung = false;

async function perform(job, signal) {
  const hangs = job === 'upload' && !hasHung;
  hasHung ||= hangs;
  await sleep(hangs ? 3_600_000 : 10, undefined, { signal });
}

const worker = supervise(
  'job worker',
  async ({ heartbeat, signal }) => {
    while (jobs.length > 0) {
      await perform(jobs[0], signal);
      log.info('done', { job: jobs.shift() });
      heartbeat();
    }
  },
  { timeout: 500 },
);

log.info(`the worker has ${await worker.ended}`);
clearInterval(connection);
