import type { Writable } from 'node:stream';
import { DropTally } from '../delivery/drop-tally.js';
import type { DeliverySettings } from '../delivery/settings.js';
import type { Line } from '../support/line.js';
import { isObject, leaf, required } from '../support/schema.js';
import { defineOutput, type Writer, type WriterContext, type WriterStats } from './output-type.js';
import { PendingWrites } from './pending-writes.js';

/** Generous, since a stream cannot hold the caller and takes nothing during a synchronous loop. */
const DEFAULT_BUFFER = 64 * 1024 * 1024;

/** A Node.js Writable, or anything else that takes lines. */
export interface LineStream {
  write(line: string): unknown;
}

/** The stream stays its owner's: it is never ended. */
class WritableWriter implements Writer {
  private readonly stream: Writable;
  private readonly pending: PendingWrites;
  private readonly drops: DropTally;
  private settings: DeliverySettings;

  constructor(stream: Writable, { settings, report }: WriterContext) {
    this.stream = stream;
    this.settings = settings;
    this.pending = new PendingWrites(report);
    this.drops = new DropTally(report);
    stream.on('error', this.pending.complain);
  }

  pace(settings: DeliverySettings): void {
    this.settings = settings;
  }

  write(line: Line): void {
    const { writableLength, writableObjectMode } = this.stream;
    if (writableLength * (writableObjectMode ? line.length : 1) > (this.settings.buffer ?? DEFAULT_BUFFER)) {
      this.drops.add('the stream is not taking them');
      return;
    }
    if (writableLength === 0) this.drops.summarize();
    this.pending.begin();
    try {
      this.stream.write(line.toString(), this.pending.end);
    } catch (error) {
      this.pending.end(error);
    }
  }

  flush(): Promise<void> {
    this.drops.summarize();
    return this.pending.settle(this.settings.exitTimeout);
  }

  flushSync(): void {
    this.drops.summarize();
  }

  async close(): Promise<void> {
    await this.flush();
    // A stream that has failed, or still may, emits its error later.
    if (this.pending.count === 0 && !this.stream.errored) this.stream.off('error', this.pending.complain);
  }

  stats(): WriterStats {
    return { queued: this.pending.count, dropped: this.drops.total, failed: this.pending.failed };
  }
}

/** For an object that only has `write`, which may return a promise, as that of a FileHandle does. */
function plainWriter(stream: LineStream, { settings, report }: WriterContext): Writer {
  const pending = new PendingWrites(report);
  const flush = (): Promise<void> => pending.settle(settings.exitTimeout);
  return {
    write: (line) => pending.follow(stream.write(line.toString())),
    flush,
    close: flush,
    stats: () => ({ queued: pending.count, dropped: 0, failed: pending.failed }),
  };
}

const isLineStream = (value: unknown): boolean => isObject(value) && typeof value.write === 'function';
const isWritable = (stream: LineStream): stream is Writable => 'writableLength' in stream && 'on' in stream;

export const streamOutput = defineOutput({
  options: { stream: required(leaf<LineStream>('a Node.js Writable, or an object with write(line)', isLineStream)) },
  isDirect: true,
  destination: ({ stream }) => stream,
  isTerminal: ({ stream }) => 'isTTY' in stream && stream.isTTY === true,
  open: ({ stream }, context): Writer =>
    isWritable(stream) ? new WritableWriter(stream, context) : plainWriter(stream, context),
});
