/** The wall clock minus the fine clock, as last seen. */
let offset = 0;

/**
 * Adds a fraction to a reading of `Date.now()`. The fine clock drifts and ignores steps of the wall clock, so it is
 * pulled back whenever it leaves that millisecond; each pull brings the two closer.
 */
export function withMicroseconds(now: number): number {
  const fine = performance.now();
  const time = Math.min(Math.max(fine + offset, now), now + 0.999);
  offset = time - fine;
  return time;
}
