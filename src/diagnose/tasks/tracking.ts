import { groupBy } from '../../support/group-by.js';
import { rootOf } from '../options.js';
import { dumpForRecord } from './dump.js';
import { pendingTasks } from './pending.js';
import type { Task } from './task.js';

const NAMES_IN_MESSAGE = 3;

let isListening = false;

export function track(task: Task): void {
  pendingTasks.add(task);
  if (isListening) return;
  isListening = true;
  process.on('beforeExit', reportStranded);
}

export function untrack(task: Task): void {
  pendingTasks.delete(task);
  task.forgetStack();
}

/** Nothing is left that could end these tasks. Each is told once, since writing may give the loop another turn. */
function reportStranded(): void {
  const stranded = [...pendingTasks].filter((task) => !task.isReportedAsStranded);
  for (const task of stranded) task.isReportedAsStranded = true;
  for (const tasks of groupBy(stranded, ({ logger }) => rootOf(logger))) {
    const [{ logger }] = tasks;
    const names = tasks.slice(0, NAMES_IN_MESSAGE).map(({ kind, name }) => `${kind} "${name}"`);
    if (tasks.length > names.length) names.push('…');
    const count = tasks.length === 1 ? '1 task' : `${tasks.length} tasks`;
    const message = `The event loop ran dry with ${count} pending: ${names.join(', ')}`;
    logger.emit({ level: 'error', message, fields: { dump: dumpForRecord(logger) } });
  }
}
