import { closeSync, openSync } from 'node:fs';
import { Channel } from '../../delivery/channel.js';
import { noteOfLack } from '../../delivery/journal/durable-channel.js';
import type { DeliverySettings } from '../../delivery/settings.js';
import { blankEntry } from '../../record/entry.js';
import { FATAL } from '../../record/levels.js';
import { Line } from '../../support/line.js';
import { DescriptorSink, type DescriptorSpec } from '../descriptor-sink.js';
import type { WriterContext, WriterStats } from '../output-type.js';
import { writerThread } from '../writer-thread.js';
import { statOf, unless } from './disk.js';
import { type FilePlan, isDescriptorName } from './file-plan.js';
import { Frame } from './frame.js';
import { parsePath } from './path-template.js';

/** The plan's path, if it leads to something other than a regular file: `/dev/stdout`, a terminal, a named pipe. */
export function devicePathOf(plan: FilePlan): string | undefined {
  const parts = parsePath(plan.path);
  if (!parts.every((part) => typeof part === 'string')) return undefined;
  const path = parts.join('');
  return isDescriptorName(path) || unless(['ENOTDIR', 'EACCES'], () => statOf(path))?.isFile() === false
    ? path
    : undefined;
}

/** A device has one beginning and one end, and cannot be rotated or synced. */
export class DeviceWriter extends Channel<DescriptorSpec> {
  private readonly plan: FilePlan;
  private readonly note: string | undefined;
  private owesFooter = false;

  constructor(path: string, plan: FilePlan, { settings, report }: WriterContext) {
    super({
      spec: { kind: 'descriptor', fd: openSync(path, 'a', plan.mode) },
      openSink: (spec) => new DescriptorSink(spec),
      thread: writerThread,
      settings,
      report,
    });
    this.plan = plan;
    this.note = settings.delivery === 'durable' ? noteOfLack('its path is not a regular file') : undefined;
  }

  override pace(settings: DeliverySettings): void {
    super.pace(settings.delivery === 'durable' ? { ...settings, delivery: 'sync' } : settings);
  }

  override stats(): WriterStats {
    return { ...super.stats(), note: this.note };
  }

  start(): void {
    this.owesFooter = true;
    this.writeFrame(this.plan.header);
  }

  override finish(deadline: number): void {
    if (this.owesFooter) this.writeFrame(this.plan.footer);
    this.owesFooter = false;
    super.finish(deadline);
  }

  override close(): void {
    super.close(() => closeSync(this.handle.spec.fd));
  }

  private writeFrame(pattern: string | undefined): void {
    if (pattern === undefined) return;
    const entry = blankEntry(FATAL, Date.now());
    const line = new Line();
    line.text(new Frame(pattern, this.plan).at(entry.time).toString());
    this.write(line, entry);
  }
}
