import { accessSync, constants, mkdirSync } from 'node:fs';
import type { DeliverySettings } from '../../delivery/settings.js';
import type { Entry } from '../../record/entry.js';
import type { Line } from '../../support/line.js';
import { messageOf } from '../../support/problem.js';
import type { Writer, WriterContext, WriterStats } from '../output-type.js';
import { recoverFiles } from './file-journal.js';
import { type FilePlan, homeOf } from './file-plan.js';
import { FileWriter } from './file-writer.js';
import { safeSegment } from './path-template.js';

/** Names may come from data, so the file that has been idle longest is closed to stay within this. */
const MOST_OPEN = 64;
const UNNAMED = 'root';

/** For a path that holds `{name}`: a log for each logger's name, opened by its first record. */
export class FilePerName implements Writer {
  private readonly plan: FilePlan;
  private context: WriterContext;
  /** The most recently used comes last. */
  private readonly writers = new Map<string, FileWriter>();
  private readonly closing = new Set<Promise<void>>();
  private readonly ofClosed = { queued: 0, dropped: 0, failed: 0 };
  private last: { readonly name: string; readonly writer: FileWriter } | undefined;
  private hasClosedAny = false;
  private exitDeadline: number | undefined;

  constructor(plan: FilePlan, context: WriterContext) {
    this.plan = plan;
    this.context = context;
    mkdirSync(homeOf(plan), { recursive: true });
    accessSync(homeOf(plan), constants.W_OK);
  }

  start(): void {
    if (this.context.settings.delivery === 'durable') recoverFiles(this.plan, this.context.report);
  }

  pace(settings: DeliverySettings): void {
    this.context = { ...this.context, settings };
    this.each('change its delivery', (writer) => writer.pace(settings));
  }

  write(line: Line, entry: Entry): void {
    const name = entry.name || UNNAMED;
    if (this.last?.name !== name) this.last = { name, writer: this.writerFor(name) };
    this.last.writer.write(line, entry);
  }

  async flush(): Promise<void> {
    await Promise.all([...this.writers.values()].map((writer) => writer.flush()));
  }

  flushSync(deadline: number): void {
    this.each('flush', (writer) => writer.flushSync(deadline));
  }

  finish(deadline: number): void {
    this.exitDeadline = deadline;
    this.each('flush', (writer) => writer.finish(deadline));
  }

  async close(): Promise<void> {
    for (const [name, writer] of this.writers) this.release(name, writer);
    await Promise.all(this.closing);
  }

  rotate(): void {
    this.each('rotate', (writer) => writer.rotate());
  }

  reopen(): void {
    this.each('reopen', (writer) => writer.reopen());
  }

  stats(): WriterStats {
    const all = [...this.writers.values()].map((writer) => writer.stats());
    const total = (key: 'queued' | 'dropped' | 'failed'): number =>
      all.reduce((sum, stats) => sum + stats[key], this.ofClosed[key]);
    const note = all.find((stats) => stats.note !== undefined)?.note;
    return { queued: total('queued'), dropped: total('dropped'), failed: total('failed'), note };
  }

  private writerFor(name: string): FileWriter {
    const writer = this.writers.get(name) ?? this.open(name);
    this.writers.delete(name);
    this.writers.set(name, writer);
    return writer;
  }

  private open(name: string): FileWriter {
    const { plan, exitDeadline } = this;
    if (this.writers.size === MOST_OPEN) this.release(...[...this.writers][0]);
    const values = { ...plan.values, name: safeSegment(name) };
    // A file that was closed only to make room must not pass for one of an earlier run.
    const writer = new FileWriter({ ...plan, values }, this.context, !this.hasClosedAny);
    this.attempt('start', () => writer.start());
    if (exitDeadline !== undefined) this.attempt('flush', () => writer.finish(exitDeadline));
    return writer;
  }

  private release(name: string, writer: FileWriter): void {
    this.writers.delete(name);
    this.hasClosedAny = true;
    const closing = writer.close();
    this.ofClosed.dropped += writer.stats().dropped;
    this.ofClosed.failed += writer.stats().failed;
    if (closing === undefined) return;
    this.closing.add(closing);
    void closing.then(() => this.closing.delete(closing));
  }

  private each(verb: string, work: (writer: FileWriter) => void): void {
    for (const writer of [...this.writers.values()]) this.attempt(verb, () => work(writer));
  }

  private attempt(verb: string, work: () => void): void {
    try {
      work();
    } catch (error) {
      this.context.report(`cannot ${verb}: ${messageOf(error)}`, error);
    }
  }
}
