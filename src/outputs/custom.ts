import { isExiting } from '../delivery/exit.js';
import type { DeliverySettings } from '../delivery/settings.js';
import { takeSnapshot } from '../format/snapshot.js';
import type { Entry } from '../record/entry.js';
import type { LogRecord } from '../record/record.js';
import type { Line } from '../support/line.js';
import { messageOf, type Report } from '../support/problem.js';
import { callback, type InferShape, required } from '../support/schema.js';
import { settlesWithin } from '../support/timers.js';
import { defineOutput, type Writer, type WriterContext, type WriterStats } from './output-type.js';
import { isPromise, PendingWrites } from './pending-writes.js';

const options = {
  write: required(callback<(line: string, record: LogRecord) => unknown>()),
  flush: callback<() => unknown>(),
  close: callback<() => unknown>(),
};

class CustomWriter implements Writer {
  private readonly custom: InferShape<typeof options>;
  private readonly pending: PendingWrites;
  private readonly report: Report;
  private patience: number;
  private isStarted = false;

  constructor(custom: InferShape<typeof options>, { settings, report }: WriterContext) {
    this.custom = custom;
    this.pending = new PendingWrites(report);
    this.report = report;
    this.patience = settings.exitTimeout;
  }

  start(): void {
    this.isStarted = true;
  }

  pace({ exitTimeout }: DeliverySettings): void {
    this.patience = exitTimeout;
  }

  write(line: Line, entry: Entry): void {
    this.pending.follow(this.custom.write(line.toString(), takeSnapshot(entry)));
    // The flush at exit may have been and gone.
    if (isExiting()) this.flushSync();
  }

  async flush(): Promise<void> {
    if (this.pending.count > 0) await this.pending.settle(this.patience);
    await this.inTime('flush', this.call('flush'));
  }

  flushSync(): void {
    void this.call('flush');
  }

  async close(): Promise<void> {
    // A config that was refused changes nothing, so its outputs stay as the user made them.
    if (!this.isStarted) return;
    if (this.pending.count > 0) await this.pending.settle(this.patience);
    const flushing = this.call('flush');
    if (flushing !== undefined) await this.inTime('flush', flushing);
    await this.inTime('close', this.call('close'));
  }

  stats(): WriterStats {
    return { queued: this.pending.count, dropped: 0, failed: this.pending.failed };
  }

  /** Neither throws nor rejects. Returns a promise only if the hook did. */
  private call(hook: 'flush' | 'close'): PromiseLike<unknown> | undefined {
    const complain = (error: unknown): undefined => void this.report(`cannot ${hook}: ${messageOf(error)}`, error);
    try {
      const result = this.custom[hook]?.();
      return isPromise(result) ? result.then(undefined, complain) : undefined;
    } catch (error) {
      return complain(error);
    }
  }

  private async inTime(hook: string, work: PromiseLike<unknown> | undefined): Promise<void> {
    if (work === undefined || (await settlesWithin(work, this.patience))) return;
    this.report(`did not ${hook} within ${this.patience} ms`);
  }
}

export const customOutput = defineOutput({
  options,
  isDirect: true,
  open: (custom, context) => new CustomWriter(custom, context),
});
