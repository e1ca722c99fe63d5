import { setImmediate as nextTurn } from 'node:timers/promises';
import { delay, monotonicNow, settlesWithin } from '../../support/timers.js';
import { notice } from '../notice.js';
import type { Input, Services } from './services.js';

/** With the outputs' two seconds, this fits in the ten that Docker allows. */
const DRAIN_MS = 7000;
const LAST_CALL_MS = 1000;
const LOOK_EVERY_MS = 25;
const LISTENERS_QUIET_MS = 50;
/** Senders that never read do not notice a hang-up, so silence has to do. */
const SENDERS_QUIET_MS = 500;

/** Waits until nothing has arrived for `quietMs`, or `isOver`. False if it was the deadline that ended the wait. */
async function untilQuiet(
  services: Services,
  quietMs: number,
  deadline: number,
  isOver = () => false,
): Promise<boolean> {
  const { counters, connections } = services;
  const activity = (): number => counters.bytes + counters.connections;
  for (let quiet = 0; quiet < quietMs && !isOver(); ) {
    if (monotonicNow() >= deadline) return false;
    const before = activity();
    await delay(LOOK_EVERY_MS);
    // Timers run before sockets are read.
    await nextTurn();
    quiet = activity() === before && !connections.areWaiting ? quiet + LOOK_EVERY_MS : 0;
  }
  return true;
}

/** Node accepts one connection in each turn of its loop, so a turn with none shows that no other is waiting. */
async function untilAllAccepted({ connections }: Services, deadline: number): Promise<boolean> {
  while (monotonicNow() < deadline) {
    const before = connections.arrivals;
    await nextTurn();
    if (connections.arrivals === before) return true;
  }
  notice('cutting off senders that are still connecting');
  return false;
}

/** Stops the inputs, and reads what senders have already sent. False if some of it had to be left. */
export async function drain(inputs: readonly Input[], services: Services): Promise<boolean> {
  const { connections } = services;
  const deadline = monotonicNow() + DRAIN_MS;
  // Closing a listener discards the datagrams and connections that the system holds for it.
  await untilQuiet(services, LISTENERS_QUIET_MS, monotonicNow() + LAST_CALL_MS);
  const isEveryoneIn = await untilAllAccepted(services, deadline);
  const stopped = Promise.allSettled(inputs.map((input) => input.stop()));
  connections.hangUpAll();
  const isComplete = await untilQuiet(services, SENDERS_QUIET_MS, deadline, () => connections.size === 0);
  if (!isComplete) notice(`cutting off senders that have not finished: ${connections.size}`);
  await connections.destroyAll();
  await settlesWithin(stopped, Math.max(deadline - monotonicNow(), 1));
  return isEveryoneIn && isComplete;
}
