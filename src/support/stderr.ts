import { writeSync } from 'node:fs';
import { codeOf } from './problem.js';
import { sleepSync } from './timers.js';

/** The last resort: writes at once, waits about `patience` ms at most for a slow reader, and never throws. */
export function writeToStderr(text: string | Uint8Array, patience = 200): void {
  const bytes = typeof text === 'string' ? Buffer.from(text) : text;
  for (let sent = 0, pauses = 0; sent < bytes.length && pauses < patience; ) {
    try {
      sent += writeSync(2, bytes, sent);
    } catch (error) {
      if (codeOf(error) !== 'EAGAIN') return;
      pauses++;
      sleepSync(1);
    }
  }
}
