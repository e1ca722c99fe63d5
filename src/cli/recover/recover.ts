import { basename, dirname, resolve } from 'node:path';
import { isJournalName } from '../../delivery/journal/layout.js';
import { journalsIn, type Recovery, recoverJournal, type TargetFinder } from '../../delivery/journal/recovery.js';
import { consoleReplayFor } from '../../outputs/console-journal.js';
import { statOf } from '../../outputs/file/disk.js';
import { FileReplay, planIn } from '../../outputs/file/file-journal.js';
import { beyondLink, type FilePlan, isPacked } from '../../outputs/file/file-plan.js';
import { specOf } from '../../outputs/file/file-state.js';
import { findPaths } from '../../outputs/file/naming/path-search.js';
import { Packer } from '../../outputs/file/packing/packer.js';
import { parsePath, quotePath } from '../../outputs/file/path-template.js';
import { notice } from '../notice.js';
import { FAILED } from '../usage.js';

// Standard output is for a console's records.
const say = (text: string): void => void process.stderr.write(`${text}\n`);

function complain(text: string): void {
  notice(text);
  process.exitCode = FAILED;
}

/** Whether the log is the one that the plan's path spells, or one that it can lead to. */
function leadsTo({ path, values }: FilePlan, log: string): boolean {
  if (path === log || path === quotePath(log)) return true;
  const candidates = findPaths(parsePath(path), values, false);
  return candidates.some(({ directory, pattern }) => directory === dirname(log) && pattern.test(basename(log)));
}

/** A journal says which file to write to, and new files must be its program's to write to as well. */
function assertOwned(journalPath: string): void {
  const owner = statOf(journalPath)?.uid;
  if (owner !== undefined && owner !== process.geteuid?.()) throw new Error(`run this as its owner, user ${owner}`);
}

/** The process may have died in the middle of compressing, and the replay may have rotated. */
async function finishPacking(plan: FilePlan): Promise<void> {
  const packer = new Packer(specOf(plan), (message) => complain(`${plan.path} ${message}`));
  packer.askIfPending();
  await packer.close();
}

/** With `log`, only a journal of that file is touched. */
async function recoverOne(path: string, log: string | undefined): Promise<Recovery['outcome']> {
  let plan: FilePlan | undefined;
  const findTarget: TargetFinder = (description) => {
    plan = planIn(description, path);
    if (log !== undefined && (plan === undefined || !leadsTo(plan, log))) return undefined;
    assertOwned(path);
    if (plan === undefined) return consoleReplayFor(description);
    return new FileReplay(plan, (message) => complain(`${plan?.path} ${message}`));
  };
  const { outcome, records, trouble } = recoverJournal(path, findTarget);
  if (trouble !== undefined) complain(trouble);
  if (outcome === 'live') say(`${path} is in use, and is left alone.`);
  if (outcome === 'replayed') {
    say(`Recovered ${records} ${records === 1 ? 'record' : 'records'} for ${plan?.path ?? 'the console'}.`);
    if (plan !== undefined && isPacked(plan)) await finishPacking(plan);
  }
  return outcome;
}

async function recoverPath(given: string): Promise<void> {
  const path = beyondLink(resolve(given));
  const stats = statOf(path);
  const log = stats?.isDirectory() || (stats !== undefined && isJournalName(basename(path))) ? undefined : path;
  const journals = log !== undefined ? journalsIn(dirname(log)) : stats?.isDirectory() ? journalsIn(path) : [path];
  const outcomes = [];
  for (const journal of journals) outcomes.push(await recoverOne(journal, log));
  if (outcomes.some((outcome) => outcome !== 'skipped')) return;
  if (stats === undefined) complain(`${given} does not exist, and there is no journal for it.`);
  else if (log === undefined) say(`Nothing to recover in ${given}.`);
  else say(`Nothing to recover: ${given} has no journal beside it. If it is kept elsewhere, name that directory.`);
}

export async function recover(paths: string[]): Promise<void> {
  for (const path of paths) await recoverPath(path);
}
