import { messageOf, type Report } from '../../support/problem.js';
import { writeToStderr } from '../../support/stderr.js';
import type { OutboxPlan } from './outbox.js';
import { OutboxRing } from './outbox-ring.js';
import { recordCount } from './parcel.js';
import { Spool } from './spool.js';
import { releaseFiles } from './spool-directory.js';

const PRINTED_AT_ONCE = { records: 1000, bytes: 64 * 1024 };
const NEWLINE = Buffer.from('\n');

/** What an outbox has not delivered when its caller gives up on it. Making this takes the ring and spool from it. */
export class Leftovers {
  printed = 0;
  private readonly plan: OutboxPlan;
  private readonly ring: OutboxRing;
  private readonly spool: Spool | undefined;
  private readonly report: Report;
  private isReleased = false;

  constructor(plan: OutboxPlan, report: Report) {
    this.plan = plan;
    this.report = report;
    this.ring = new OutboxRing(plan.memory.ring);
    this.ring.seize();
    this.spool = plan.spool && new Spool(plan.spool, report);
  }

  get spooled(): number {
    return this.spool?.count ?? 0;
  }

  /** Empties the ring into the spool as far as it can, and then onto stderr. It may be called again for later lines. */
  putAside(textOf: (record: Buffer) => Buffer): void {
    const { ring } = this;
    this.spool?.takeFrom(ring);
    this.release();
    const left = ring.queued;
    if (left === 0) return;
    const isFirst = this.printed === 0;
    this.printed += left;
    while (ring.queued > 0) {
      const parcel = ring.peek(PRINTED_AT_ONCE);
      const bodies = parcel.records().map(textOf);
      writeToStderr(Buffer.concat(bodies.flatMap((body) => (body.at(-1) === 0x0a ? body : [body, NEWLINE]))));
      ring.remove(parcel.count);
    }
    if (isFirst)
      this.report(`could not deliver ${recordCount(left)} to ${this.plan.policy.name}, so stderr has what is left`);
  }

  /** Only once, or each line of a later exit listener would need a file. Theirs is taken over as a dead process's is. */
  private release(): void {
    const { spool } = this.plan;
    if (spool === undefined || this.isReleased) return;
    this.isReleased = true;
    try {
      releaseFiles(spool);
    } catch (error) {
      this.report(`cannot release its spool, ${spool.directory}: ${messageOf(error)}`, error);
    }
  }
}
