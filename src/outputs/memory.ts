import { takeSnapshot } from '../format/snapshot.js';
import type { Entry } from '../record/entry.js';
import type { LogRecord } from '../record/record.js';
import type { Line } from '../support/line.js';
import { about, integer } from '../support/schema.js';
import { defineOutput, type Writer } from './output-type.js';

/** What a `memory` output holds, oldest first. */
export interface MemoryContents {
  /** As formatted, each with its line ending. */
  lines: string[];
  records: LogRecord[];
}

export class MemoryWriter implements Writer {
  private readonly keep: number;
  private readonly kept: { line: string; record: LogRecord }[] = [];
  private next = 0;

  constructor(keep: number) {
    this.keep = keep;
  }

  write(line: Line, entry: Entry): void {
    this.kept[this.next] = { line: line.toString(), record: takeSnapshot(entry) };
    this.next = (this.next + 1) % this.keep;
  }

  read(): MemoryContents {
    const inOrder = [...this.kept.slice(this.next), ...this.kept.slice(0, this.next)];
    return { lines: inOrder.map(({ line }) => line), records: inOrder.map(({ record }) => record) };
  }
}

export const memoryOutput = defineOutput({
  options: { keep: about('How many of the latest records are held. Default: 1000.', integer(1)) },
  isDirect: true,
  open: ({ keep = 1000 }) => new MemoryWriter(keep),
});
