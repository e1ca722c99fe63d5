import type { DeliverySettings } from '../delivery/settings.js';
import type { Entry } from '../record/entry.js';
import type { Line } from '../support/line.js';
import { messageOf, type Report } from '../support/problem.js';
import { writeToStderr } from '../support/stderr.js';
import type { Writer, WriterStats } from './output-type.js';
import type { SharedWriter, WriterUser } from './shared-writer.js';

/** Counts of records. Outputs that share a destination also share what is queued, dropped and failed there. */
export interface OutputStats {
  written: number;
  queued: number;
  dropped: number;
  failed: number;
  /** Says so when the output keeps its promise in another way than was asked for. */
  note?: string;
}

const NOTHING: WriterStats = { queued: 0, dropped: 0, failed: 0 };

/** For a record that comes after its output was closed. It waits for the reader as a plain write would. */
export const LAST_RESORT: Writer = {
  write: ({ bytes, start, end }) => writeToStderr(bytes.subarray(start, end), Number.POSITIVE_INFINITY),
};

/** One output of a config: its share of a writer, and its counts. */
export class Output implements WriterUser {
  readonly id: string;
  readonly owner: object;
  readonly report: Report;
  readonly shared: SharedWriter;
  settings: DeliverySettings;
  writer: Writer;
  private accepted = 0;
  private dropped = 0;
  private refused = 0;
  /** The value of `accepted` at the last refusal. */
  private refusedAt = -1;
  private readonly baseline: WriterStats;

  constructor(id: string, owner: object, shared: SharedWriter, settings: DeliverySettings, report: Report) {
    this.id = id;
    this.owner = owner;
    this.shared = shared;
    this.writer = shared.writer;
    this.settings = settings;
    this.report = report;
    this.baseline = shared.writer.stats?.() ?? NOTHING;
  }

  write(line: Line, entry: Entry): void {
    this.accepted++;
    try {
      this.writer.write(line, entry);
    } catch (error) {
      this.refuse(error);
    }
  }

  /** For a record that never got as far as the writer. */
  countDrop(): void {
    this.accepted++;
    this.dropped++;
  }

  close(): Promise<void> {
    this.writer = LAST_RESORT;
    return this.shared.leave(this);
  }

  stats(): OutputStats {
    const now = this.shared.writer.stats?.() ?? NOTHING;
    let rest = this.accepted;
    const take = (count: number): number => {
      const taken = Math.min(count, rest);
      rest -= taken;
      return taken;
    };
    const failed = take(this.refused + now.failed - this.baseline.failed);
    const dropped = take(this.dropped + now.dropped - this.baseline.dropped);
    const queued = take(now.queued);
    return { written: rest, queued, dropped, failed, ...(now.note !== undefined && { note: now.note }) };
  }

  private refuse(error: unknown): void {
    const isStillFailing = this.refusedAt === this.accepted - 1;
    this.refused++;
    this.refusedAt = this.accepted;
    if (!isStillFailing) this.report(`cannot write: ${messageOf(error)}`, error);
  }
}
