import { after } from '../../support/timers.js';
import { DeadlockError } from '../errors.js';
import { describeTask, rationedDump } from '../tasks/dump.js';
import type { Claim } from './claim.js';

const FIRST_PAUSE_MS = 5;
const LONGEST_PAUSE_MS = 2000;

// Taken at load, before an application's fake timers.
const { nextTick } = process;

/** Whether a holder cannot go on until a wait that it began has ended. */
type Depends = (holder: Claim, wait: Claim) => boolean;

const perhaps: Depends = () => true;
const certainly: Depends = (holder, wait) => wait.awaitedBy.includes(holder);

/** Every wait that stands between `first` and its lock, each with the wait that it holds up. */
function blockersOf(first: Claim, depends: Depends): Map<Claim, Claim> {
  const blockers = new Map<Claim, Claim>();
  const seen = new Set<Claim>();
  const queue = [first];
  for (const wait of queue) {
    const { holder } = wait.lock;
    if (holder === undefined || seen.has(holder)) continue;
    seen.add(holder);
    if (holder.waits.has(first) && depends(holder, first)) return blockers.set(first, wait);
    for (const next of holder.waits) {
      if (blockers.has(next) || !depends(holder, next)) continue;
      blockers.set(next, wait);
      queue.push(next);
    }
  }
  return blockers;
}

/** The waits of a cycle, from `first` on: each wants a lock whose holder is held up by the next. */
function cycleFrom(first: Claim, depends: Depends): Claim[] | undefined {
  const blockers = blockersOf(first, depends);
  if (!blockers.has(first)) return undefined;
  const rest: Claim[] = [];
  for (let wait = blockers.get(first) as Claim; wait !== first; wait = blockers.get(wait) as Claim) rest.push(wait);
  return [first, ...rest.reverse()];
}

/** Unlike `blockersOf`, this goes on past the first cycle, which may prove to be none. */
function allThatMayBlock(first: Claim): Set<Claim> {
  const waits = new Set([first]);
  const holders = new Set<Claim>();
  for (const { lock } of waits) {
    if (lock.holder === undefined || holders.has(lock.holder)) continue;
    holders.add(lock.holder);
    for (const next of lock.holder.waits) waits.add(next);
  }
  return waits;
}

/** Resolves once each wait's `awaitedBy` is up to date. They all answer in the microtasks before ours. */
async function ask(waits: Iterable<Claim>): Promise<void> {
  for (const wait of waits) wait.summon('say who awaits you');
}

async function provenCycle(wait: Claim): Promise<Claim[] | undefined> {
  await ask([wait]);
  // The usual answer for work that was started and left to itself.
  if (wait.awaitedBy.length === 0) return undefined;
  await ask(allThatMayBlock(wait));
  return wait.isWaiting ? cycleFrom(wait, certainly) : undefined;
}

function report(cycle: readonly Claim[]): string {
  const { logger } = cycle[0].task;
  const steps = cycle.map((wait, index) => {
    const held = (cycle.at(index - 1) as Claim).task.name;
    return `${index === 0 ? 'a task' : 'another'} holds "${held}" and wants "${wait.task.name}"`;
  });
  const message = `Deadlock: ${steps.join('; ')}`;
  const members = cycle.map(({ task }) => {
    const { name, holds, age, holderStack, fields } = describeTask(task, logger);
    return { holds, wants: name, age, stack: task.stack, holderStack, fields };
  });
  logger.emit({ level: 'error', message, fields: { cycle: members, dump: rationedDump(logger) } });
  return message;
}

async function investigate(wait: Claim, rejects: boolean): Promise<void> {
  // A holder that does not await the wait now may come to do so later.
  for (let pause = FIRST_PAUSE_MS; wait.isWaiting && cycleFrom(wait, perhaps); pause *= 2) {
    const cycle = await provenCycle(wait);
    if (cycle === undefined) {
      await new Promise<void>((resolve) => after(Math.min(pause, LONGEST_PAUSE_MS), resolve));
      continue;
    }
    if (!wait.isWaiting || !cycle.every((member) => member.isWaiting)) continue;
    if (!rejects && cycle.every((member) => member.isInReportedCycle)) return;
    for (const member of cycle) member.isInReportedCycle = true;
    const message = report(cycle);
    if (rejects) wait.endWait(wait.task.blame(new DeadlockError(message)));
    return;
  }
}

/** Waits that look as if they close a cycle, and whether each is to be rejected if it does. */
const suspects = new Map<Claim, boolean>();
let isScheduled = false;

async function investigateSuspects(): Promise<void> {
  // An `await` may take a few microtasks to attach itself, and a tick that a microtask asks for follows them all.
  await undefined;
  await new Promise((resolve) => nextTick(resolve));
  isScheduled = false;
  for (const [wait, rejects] of suspects) void investigate(wait, rejects);
  suspects.clear();
}

/** Only a new wait can close a cycle, since a new holder has begun no waits yet. */
export function checkForDeadlock(wait: Claim, rejects: boolean): void {
  if (wait.within.length === 0 || cycleFrom(wait, perhaps) === undefined) return;
  suspects.set(wait, rejects);
  if (!isScheduled) void investigateSuspects();
  isScheduled = true;
}

/** The wait has got its lock. */
export function clearOfSuspicion(wait: Claim): void {
  suspects.delete(wait);
}
