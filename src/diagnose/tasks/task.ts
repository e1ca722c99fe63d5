import type { Logger } from '../../logger/types.js';
import type { Boundary } from '../../record/call-site.js';
import { type Context, currentContext } from '../../record/context.js';
import { monotonicNow } from '../../support/timers.js';

export type TaskKind = 'deadline' | 'call' | 'supervised' | 'lock wait' | 'lock held';

/** What only some kinds of task have to tell. */
export interface TaskDetails {
  /** A deadline has passed, or a monitored call has timed out. */
  overdue?: boolean;
  /** How often a supervised task was started again. */
  restarts?: number;
  /** Milliseconds since a supervised task's last heartbeat. Absent while it waits to be started again. */
  sinceHeartbeat?: number;
  /** The locks inside which a wait began. */
  holds?: string[];
  /** Where the wanted lock was taken by its holder. */
  holderStack?: string;
  /** How many tasks wait for a held lock. */
  waiters?: number;
}

/** These vary with the timer or socket that woke the code, and would split a group. */
const NODE_FRAME = /[( ]node:/;

/** Reading runs the application's `Error.prepareStackTrace`, which may expect a real error, or give anything. */
function textOf(trace: { stack?: unknown }): string {
  try {
    const { stack } = trace;
    return Array.isArray(stack) ? ['', ...stack].join('\n    at ') : String(stack);
  } catch {
    return '';
  }
}

/** Work that has begun, with where and when. */
export class Task {
  kind: TaskKind;
  readonly name: string;
  readonly logger: Logger;
  readonly context: Context | undefined = currentContext();
  startedAt: number = monotonicNow();
  details: (() => TaskDetails) | undefined = undefined;
  isReportedAsStranded = false;
  /** V8 turns the frames into text only when they are read, which for most tasks is never. */
  private trace: { stack?: unknown } = {};
  private frames: string | undefined = undefined;

  /** The stack starts at the caller of `boundary`. */
  constructor(kind: TaskKind, name: string, logger: Logger, boundary: Boundary) {
    this.kind = kind;
    this.name = name;
    this.logger = logger;
    Error.captureStackTrace(this.trace, boundary);
  }

  get age(): number {
    return Math.round(monotonicNow() - this.startedAt);
  }

  get stack(): string {
    this.frames ??= textOf(this.trace)
      .split('\n')
      .filter((frame, index) => index > 0 && !NODE_FRAME.test(frame))
      .join('\n');
    return this.frames;
  }

  /** Unread frames keep their functions alive, and through them the task that began this one, and so on back. */
  forgetStack(): void {
    this.trace = {};
  }

  /** Gives an error that was made in a timer the stack that its reader wants: where the task began. */
  blame<Made extends Error>(error: Made): Made {
    error.stack = `${error.name}: ${error.message}\n${this.stack}`;
    return error;
  }
}
