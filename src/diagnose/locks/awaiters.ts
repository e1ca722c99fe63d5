import type { Claim } from './claim.js';

const MAX_FRAMES = 500;
const MARK = 'lastline lock holder ';

const namesOfAsyncFrames = (_error: Error, frames: NodeJS.CallSite[]): (string | null)[] =>
  frames.map((frame) => frame.getFunctionName());

function rename(claim: Claim, name: string): void {
  Object.defineProperty(claim.frame, 'name', { value: name });
}

/**
 * Which of `holders` await the async function that calls this, which must just have been resumed by an `await`.
 *
 * Async context cannot tell: it is inherited just the same by work that nobody waits for. V8's async stack trace can,
 * since it follows a promise to whoever is suspended on it. It gives only names, so for a moment each holder's
 * function is given a name of its own. The trace ends at a promise with several listeners, or at a callback: it may
 * miss a holder, but never invents one.
 */
export function awaitersAmong(holders: readonly Claim[]): Claim[] {
  const { prepareStackTrace, stackTraceLimit } = Error;
  // Reflect.set does not throw where the built-ins are frozen.
  if (!Reflect.set(Error, 'prepareStackTrace', namesOfAsyncFrames)) return [];
  const ownNames = holders.map(({ frame }) => frame.name);
  try {
    Error.stackTraceLimit = MAX_FRAMES;
    for (const [index, holder] of holders.entries()) rename(holder, MARK + index);
    const trace: { stack?: unknown } = {};
    Error.captureStackTrace(trace);
    const names = trace.stack;
    return Array.isArray(names) ? holders.filter((_, index) => names.includes(MARK + index)) : [];
  } finally {
    for (const [index, holder] of holders.entries()) rename(holder, ownNames[index]);
    Error.prepareStackTrace = prepareStackTrace;
    Error.stackTraceLimit = stackTraceLimit;
  }
}
