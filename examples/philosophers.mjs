// Two philosophers reach for two forks in opposite order. The deadlock is reported the moment it forms, and because the
// forks reject it, one philosopher puts a fork down and the other eats.
import { setTimeout as sleep } from 'node:timers/promises';
import { log, withContext } from 'lastline';
import { DeadlockError, Mutex } from 'lastline/diagnose';

const left = new Mutex({ name: 'left fork', onDeadlock: 'reject' });
const right = new Mutex({ name: 'right fork', onDeadlock: 'reject' });

const eat = () => log.info('eating');

async function plato() {
  await left.run(async () => {
    await sleep(10);
    await right.run(eat);
  });
}

async function kant() {
  await right.run(async () => {
    await sleep(10);
    await left.run(eat);
  });
}

async function dine(philosopher) {
  try {
    await philosopher();
  } catch (error) {
    if (!(error instanceof DeadlockError)) throw error;
    log.warn('going hungry');
  }
}

await Promise.all([plato, kant].map((each) => withContext({ philosopher: each.name }, () => dine(each))));
