import { codeOf, messageOf } from '../../../support/problem.js';
import type { Filter } from '../filter.js';
import { type Item, recordIn } from '../item.js';
import { Gunzip } from './gunzip.js';
import { LineDecoder } from './line-decoder.js';
import { type Chunk, END, type Source } from './source.js';

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a directory',
  EACCES: 'permission denied',
};

/** What other archives start with. Shown as text, they would fill the screen with noise. */
const ARCHIVES: Record<string, string> = { '504b0304': 'zip', '28b52ffd': 'zstd', fd377a58: 'xz' };

/** Turns one source into the items that pass the filter. */
export class Reader {
  bytesRead = 0;
  private readonly source: Source;
  private readonly filter: Filter;
  private readonly complain: (message: string) => void;
  private decoder = new LineDecoder();
  private gunzip: Gunzip | undefined;
  /** The start of a file, held until it shows whether it is compressed. */
  private head: Buffer | undefined = Buffer.alloc(0);
  private time = Number.NEGATIVE_INFINITY;
  private wasShown: boolean | undefined;
  hasFailed = false;

  constructor(source: Source, filter: Filter, complain: (message: string) => void) {
    this.source = source;
    this.filter = filter;
    this.complain = complain;
  }

  /** What can be read now, in batches. A source that fails gives what it had, and is not read again. */
  async *batches(): AsyncGenerator<Item[]> {
    if (this.hasFailed) return;
    try {
      for await (const chunk of this.source.read()) {
        for await (const bytes of this.inflated(chunk)) yield this.itemsOf(this.decoder.write(bytes));
        if (chunk === END) yield this.finish();
      }
    } catch (error) {
      this.hasFailed = true;
      yield this.finish();
      this.complain(`cannot read ${this.source.name}: ${REASONS[codeOf(error) ?? ''] ?? messageOf(error)}`);
    }
  }

  private async *inflated(chunk: Chunk): AsyncGenerator<Buffer> {
    if (chunk === END) {
      if (this.head !== undefined) yield this.head;
      if (this.gunzip !== undefined) yield* this.gunzip.end();
      return;
    }
    this.bytesRead += chunk.length;
    let bytes = chunk;
    if (this.head !== undefined) {
      bytes = Buffer.concat([this.head, chunk]);
      this.head = bytes.length < 2 ? bytes : undefined;
      if (this.head !== undefined) return;
      const archive = ARCHIVES[bytes.toString('hex', 0, 4)];
      if (archive !== undefined) throw new Error(`it is packed with ${archive}; unpack it into standard input`);
      if (bytes.readUInt16BE() === 0x1f8b) this.gunzip = new Gunzip();
    }
    if (this.gunzip === undefined) yield bytes;
    else yield* this.gunzip.write(bytes);
  }

  private finish(): Item[] {
    const last = this.decoder.end();
    this.decoder = new LineDecoder();
    this.gunzip = undefined;
    this.head = Buffer.alloc(0);
    return this.itemsOf(last);
  }

  private itemsOf(lines: string[]): Item[] {
    const items: Item[] = [];
    for (const text of lines) {
      const record = recordIn(text);
      if (record?.time !== undefined) this.time = record.time;
      const item = { text, record, time: this.time };
      this.wasShown = this.filter(item, this.wasShown);
      if (this.wasShown) items.push(item);
    }
    return items;
  }
}
