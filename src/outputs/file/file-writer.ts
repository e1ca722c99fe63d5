import { closeSync } from 'node:fs';
import { Channel, type ChannelParts } from '../../delivery/channel.js';
import type { ChannelHandle } from '../../delivery/channel-service.js';
import { DurableChannel } from '../../delivery/journal/durable-channel.js';
import type { DeliverySettings } from '../../delivery/settings.js';
import type { Entry } from '../../record/entry.js';
import type { Line } from '../../support/line.js';
import { messageOf } from '../../support/problem.js';
import type { Writer, WriterContext, WriterStats } from '../output-type.js';
import { writerThread } from '../writer-thread.js';
import { Caretaker } from './caretaker.js';
import { statOf } from './disk.js';
import { journalHomeOf, recoverFiles } from './file-journal.js';
import { type FilePlan, isPerName, opensLate } from './file-plan.js';
import { FileSink } from './file-sink.js';
import { type FileSpec, specOf } from './file-state.js';
import { openToAppend } from './live-file.js';
import { namingOf } from './naming/namings.js';

/** One log: its live file, the channel that leads there, and the care of its old files. */
export class FileWriter implements Writer {
  readonly handle: ChannelHandle<FileSpec>;
  private readonly channel: Channel<FileSpec, FileSink>;
  private readonly caretaker: Caretaker;
  private mayRotateAtStart: boolean;

  constructor(plan: FilePlan, { settings, report }: WriterContext, mayRotateAtStart = true) {
    const spec = specOf(plan);
    const parts: ChannelParts<FileSpec, FileSink> = {
      spec,
      openSink: (own, tell) => new FileSink(own, tell),
      thread: writerThread,
      settings,
      report,
    };
    this.channel =
      settings.delivery === 'durable' ? new DurableChannel(parts, journalHomeOf(plan)) : new Channel(parts);
    this.handle = this.channel.handle;
    this.caretaker = new Caretaker(spec, report, () => this.letGoIfMoved());
    this.mayRotateAtStart = mayRotateAtStart;
  }

  /** Throws if the file cannot be opened. It is taken up only at `start`, when its last writer has let go of it. */
  tryFile(): this {
    const { spec } = this.handle;
    if (opensLate(spec.plan)) return this;
    const path = namingOf(spec).livePath(Date.now());
    this.mayRotateAtStart &&= statOf(path) !== undefined;
    closeSync(openToAppend(path, spec.plan.mode));
    return this;
  }

  start(): void {
    const { channel } = this;
    const { plan } = this.handle.spec;
    if (channel instanceof DurableChannel) {
      if (!isPerName(plan)) recoverFiles(plan, channel.report);
      channel.keepJournal(Date.now());
    }
    try {
      if (!opensLate(plan)) channel.exclusively((sink) => sink.start(Date.now(), this.mayRotateAtStart));
    } finally {
      this.caretaker.start();
    }
  }

  pace(settings: DeliverySettings): void {
    this.channel.pace(settings);
  }

  claim(line: Line): void {
    this.channel.claim(line);
  }

  write(line: Line, entry: Entry): void {
    this.channel.write(line, entry);
    this.caretaker.packer?.relay();
  }

  flush(): Promise<void> {
    return this.channel.flush();
  }

  flushSync(deadline: number): void {
    this.channel.flushSync(deadline);
  }

  finish(deadline: number): void {
    this.caretaker.exitDeadline = deadline;
    this.channel.finish(deadline);
    this.channel.exclusively((sink) => sink.finish(Date.now()));
  }

  close(): Promise<void> | undefined {
    this.channel.close((sink) => {
      try {
        sink.close(Date.now());
      } catch (error) {
        sink.report(`cannot write its footer: ${messageOf(error)}`, error);
      }
    });
    return this.caretaker.close();
  }

  rotate(): void {
    this.channel.exclusively((sink) => sink.rotate(Date.now()));
    this.caretaker.packer?.relay();
  }

  reopen(): void {
    this.channel.exclusively((sink) => sink.reopen(Date.now()));
  }

  stats(): WriterStats {
    return this.channel.stats();
  }

  /** Lines that are waiting will find out for themselves, and must not be hurried. */
  private letGoIfMoved(): void {
    if (this.channel.stats().queued === 0) this.channel.exclusively((sink) => sink.letGoIfMoved(Date.now()));
  }
}
