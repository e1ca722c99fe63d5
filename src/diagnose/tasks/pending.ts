import { processWide } from '../../support/process-wide.js';
import type { Task } from './task.js';

/** Every task that has not ended, oldest first, whichever copy of the package began it. */
export const pendingTasks: Set<Task> = processWide('tasks.v1', () => new Set<Task>());
