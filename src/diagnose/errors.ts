import { readSafely } from '../format/json/stand-ins.js';

/** A monitored call lasted too long, or a supervised task missed its heartbeat. */
export class TimeoutError extends Error {}

/** A monitored function had no free slot. */
export class BusyError extends Error {}

/** Waiting for this lock would have lasted for ever. */
export class DeadlockError extends Error {}

// Spelled out, since a minifier renames classes.
for (const [name, { prototype }] of Object.entries({ TimeoutError, BusyError, DeadlockError })) {
  Object.defineProperty(prototype, 'name', { value: name, writable: true, configurable: true });
}

/** Whether work only gave up as its signal told it to. `fetch` throws the reason itself, and Node's APIs wrap it. */
export function isAbortedBy(error: unknown, reason: unknown): boolean {
  return error === reason || (typeof error === 'object' && error !== null && readSafely(error, 'cause') === reason);
}
