import { codeOf, messageOf, type Problem, withoutCredentials } from '../support/problem.js';
import { writeToStderr } from '../support/stderr.js';
import { monotonicNow } from '../support/timers.js';

const PRINTS_PER_WINDOW = 10;
const WINDOW_MS = 10_000;

let windowEnd = 0;
let seenInWindow = 0;

function print(message: string): void {
  let unseen = '';
  if (monotonicNow() >= windowEnd) {
    if (seenInWindow > PRINTS_PER_WINDOW) unseen = ` (${seenInWindow - PRINTS_PER_WINDOW} earlier problems not shown)`;
    windowEnd = monotonicNow() + WINDOW_MS;
    seenInWindow = 0;
  }
  if (++seenInWindow > PRINTS_PER_WINDOW) return;
  writeToStderr(`lastline: ${message.replace(/[\x00-\x1f\x7f-\x9f]+/g, ' ')}${unseen}\n`);
}

/** The one way out for a root logger's own troubles. It never throws and never recurses. */
export class Problems {
  onError: ((problem: Problem) => unknown) | undefined = undefined;
  private isReporting = false;

  report(message: string, cause?: unknown, output?: string): void {
    const text = withoutCredentials(output === undefined ? message : `Output "${output}" ${message}`);
    const { onError } = this;
    if (onError === undefined || this.isReporting) {
      print(text);
      return;
    }
    const problem: Problem = cause === undefined ? new Error(text) : new Error(text, { cause });
    if (output !== undefined) problem.output = output;
    if (codeOf(cause) !== undefined) problem.code = codeOf(cause);
    const fallBack = (error: unknown): void => print(`${text} (and onError failed: ${messageOf(error)})`);
    this.isReporting = true;
    try {
      Promise.resolve(onError(problem)).catch(fallBack);
    } catch (error) {
      fallBack(error);
    } finally {
      this.isReporting = false;
    }
  }
}
