import { after } from '../../support/timers.js';
import { DeadlockError } from '../errors.js';
import { describeTask, rationedDump } from '../tasks/dump.js';
import type { Claim, Lock } from './claim.js';

const FIRST_PAUSE_MS = 5;
const LONGEST_PAUSE_MS = 2000;

// Taken at load, before an application's fake timers.
const { nextTick } = process;

/** Whether a holder cannot go on until a wait that it began has ended. */
type Depends = (holder: Claim, wait: Claim) => boolean;

const perhaps: Depends = () => true;
const certainly: Depends = (holder, wait) => wait.awaitedBy.includes(holder);

interface Step {
  readonly wait: Claim;
  readonly previous?: Step;
}

function waitsUpTo(last: Step): Claim[] {
  const waits: Claim[] = [];
  for (let step: Step | undefined = last; step !== undefined; step = step.previous) waits.push(step.wait);
  return waits.reverse();
}

/** The waits of a cycle, from `first` on: each wants a lock whose holder is held up by the next. */
function cycleFrom(first: Claim, depends: Depends): Claim[] | undefined {
  const reached = new Map<Lock, Step>([[first.lock, { wait: first }]]);
  for (const [{ holder }, step] of reached) {
    if (holder === undefined) continue;
    if (first.within.includes(holder) && depends(holder, first)) return waitsUpTo(step);
    for (const [lock, waits] of holder.waits) {
      for (const wait of waits) {
        if (reached.has(lock)) break;
        if (depends(holder, wait)) reached.set(lock, { wait, previous: step });
      }
    }
  }
  return undefined;
}

/** Unlike `cycleFrom`, this goes on past the first cycle, which may prove to be none. */
function* allThatMayBlock(first: Claim): Iterable<Claim> {
  yield first;
  const locks = new Set([first.lock]);
  for (const { holder } of locks) {
    for (const [lock, waits] of holder?.waits ?? []) {
      locks.add(lock);
      if (lock !== first.lock) yield* waits;
    }
  }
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
    const holders = cycle.map(({ lock }) => lock.holder as Claim);
    if (rejects) {
      wait.endWait(wait.task.blame(new DeadlockError(report(cycle))));
    } else if (holders.some((holder) => !holder.isInReportedCycle)) {
      // Each of a holder's waits for one lock closes the same cycle.
      for (const holder of holders) holder.isInReportedCycle = true;
      report(cycle);
    }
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
