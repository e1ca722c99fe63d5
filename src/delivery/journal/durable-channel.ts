import type { Entry } from '../../record/entry.js';
import type { Line } from '../../support/line.js';
import { messageOf } from '../../support/problem.js';
import { Channel, type ChannelParts, DEFAULT_BUFFER } from '../channel.js';
import { CLOSED, HEAD } from '../ring.js';
import type { DeliverySettings } from '../settings.js';
import type { Sink } from '../sink.js';
import { Journal, type JournalHome } from './journal.js';
import { checksum } from './layout.js';
import { systemOrLack } from './system.js';

const CHECK_EVERY_MS = 500;

/** A journal, or why there can be none. */
function journalOrLack(home: JournalHome, { buffer = DEFAULT_BUFFER }: DeliverySettings): Journal | string {
  // A worker has no writer thread to wait for, and its memory can be freed with no warning.
  if (!process.getBuiltinModule('node:worker_threads').isMainThread) return 'this is a worker thread';
  const system = systemOrLack();
  try {
    return typeof system === 'string' ? system : new Journal(system, home, buffer);
  } catch (error) {
    return messageOf(error);
  }
}

export const noteOfLack = (lack: string): string => `Has no journal, so each line is written at once: ${lack}.`;

/** A channel whose ring outlives the process. Whenever it has no journal, it keeps the promise by writing at once. */
export class DurableChannel<Spec, Opened extends Sink = Sink> extends Channel<Spec, Opened> {
  private readonly journal: Journal | undefined;
  private readonly checksums: Int32Array | undefined;
  private wanted: DeliverySettings;
  /** Why there is no journal now. */
  private lack: string | undefined;
  private isFailing = false;
  private isOver = false;
  private checkedAt = 0;

  constructor(parts: ChannelParts<Spec, Opened>, home: JournalHome) {
    const journal = journalOrLack(home, parts.settings);
    super(parts, typeof journal === 'string' ? undefined : journal.memory);
    this.journal = typeof journal === 'string' ? undefined : journal;
    this.checksums = this.journal?.checksums;
    this.lack = typeof journal === 'string' ? journal : 'it has not started';
    this.wanted = parts.settings;
    this.pace(parts.settings);
  }

  override pace(settings: DeliverySettings): void {
    this.wanted = settings;
    super.pace(this.lack === undefined ? settings : { ...settings, delivery: 'sync' });
  }

  /** Makes the journal, and makes it anew if it could not be made or has been deleted. */
  keepJournal(now: number): void {
    const { journal } = this;
    this.checkedAt = now;
    if (journal === undefined || this.isOver || journal.isOnDisk) return;
    try {
      this.exclusively(() => journal.attach());
      this.lack = undefined;
      this.isFailing = false;
      this.pace(this.wanted);
    } catch (error) {
      const isNews = !this.isFailing;
      this.lack = messageOf(error);
      this.isFailing = true;
      this.pace(this.wanted);
      if (isNews)
        this.report(`cannot make its journal, and writes each line at once until it can: ${this.lack}`, error);
    }
  }

  override write(line: Line, entry: Entry): void {
    const { checksums } = this;
    // The slot at the head is always free.
    if (checksums !== undefined) checksums[this.ring.header[HEAD]] = checksum(line.view, line.start, line.end);
    super.write(line, entry);
    if (Math.abs(entry.loggedAt - this.checkedAt) > CHECK_EVERY_MS) this.keepJournal(entry.loggedAt);
  }

  override finish(deadline: number): void {
    const { journal } = this;
    const wasOver = this.isOver;
    this.isOver = true;
    super.finish(deadline);
    if (wasOver || journal?.path === undefined) return;
    if (this.ring.header[CLOSED] === 0) {
      journal.delete();
    } else {
      this.report(`has left the records that were still waiting in ${journal.path}, for the next start`);
      this.exclusively(() => journal.detach());
    }
  }

  override close(release?: (sink: Opened) => void): void {
    super.close((sink) => {
      try {
        release?.(sink);
      } finally {
        this.journal?.detach();
      }
    });
  }

  override stats(): { queued: number; dropped: number; failed: number; note?: string | undefined } {
    return { ...super.stats(), note: this.lack && noteOfLack(this.lack) };
  }
}
