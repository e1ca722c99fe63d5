import { messageOf, type Report } from '../../support/problem.js';
import { writeToStderr } from '../../support/stderr.js';
import type { OutboxRing } from './outbox-ring.js';
import { Spool } from './spool.js';
import { releaseFiles, type SpoolSpec } from './spool-directory.js';

const PRINTED_AT_ONCE = { records: 1000, bytes: 64 * 1024 };
const NEWLINE = Buffer.from('\n');

/** Empties the ring into the spool as far as it can, leaves the spool to the next process, and returns the count. */
export function spoolLeftovers(ring: OutboxRing, spec: SpoolSpec, report: Report): number {
  const spool = new Spool(spec, report);
  spool.takeFrom(ring);
  try {
    releaseFiles(spec);
  } catch (error) {
    report(`cannot release its spool, ${spec.directory}: ${messageOf(error)}`, error);
  }
  return spool.count;
}

/** Empties the ring onto stderr, each record ending in a newline. */
export function printLeftovers(ring: OutboxRing, textOf: (record: Buffer) => Buffer): void {
  while (ring.queued > 0) {
    const parcel = ring.peek(PRINTED_AT_ONCE);
    const bodies = parcel.records().map(textOf);
    writeToStderr(Buffer.concat(bodies.flatMap((body) => (body.at(-1) === 0x0a ? body : [body, NEWLINE]))));
    ring.remove(parcel.count);
  }
}
