/** The wall clock minus the fine clock, as last seen. */
let offset = 0;
let lastNow: unknown;
let isReal = true;

/** Goes by the function's text, since a fake may be older than this module. A proxy or a bound one has no name there. */
function isWallClockReal(): boolean {
  if (Date.now !== lastNow) {
    lastNow = Date.now;
    isReal = /^function now\(\) \{\s*\[native code\]/.test(Function.prototype.toString.call(lastNow));
  }
  return isReal;
}

/**
 * Adds a fraction to a reading of `Date.now()`, unless a test has faked that. The fine clock drifts and ignores steps
 * of the wall clock, so it is pulled back whenever it leaves that millisecond; each pull brings the two closer.
 */
export function withMicroseconds(now: number): number {
  if (!isWallClockReal()) return now;
  const fine = performance.now();
  const time = Math.min(Math.max(fine + offset, now), now + 0.999);
  offset = time - fine;
  return time;
}
