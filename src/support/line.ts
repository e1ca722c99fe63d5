import { codeAt, lengthOf } from './characters.js';
import { putPadded } from './digits.js';

/** A Buffer, with the native method that `write` calls after sorting out its overloads. */
export type Bytes = Buffer & { utf8Write(text: string, offset: number, maxLength: number): number };

/** From Node 24 on, compiled code calls `utf8Write` directly, at under half the cost. */
export const HAS_FAST_WRITE: boolean = Number.parseInt(process.versions.node, 10) >= 24;
/** Up to this length, a loop over the characters beats the cost of a native call. */
export const SHORT_TEXT: number = HAS_FAST_WRITE ? 14 : 22;

const INITIAL_CAPACITY = 16 * 1024;
/** A constant is stored in whole words, so it may spill this far past its end. */
const WORD = 8;

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** Text that is encoded once and then stored eight bytes at a time. No eight bytes of UTF-8 form a NaN. */
export class Constant {
  // Starting with a fraction makes V8 keep every such array as raw doubles.
  readonly words: number[] = [0.5];
  readonly length: number;

  /** Copies from a line, which always has a word to spare after its end. */
  constructor(view: DataView, start: number, end: number) {
    this.length = end - start;
    for (let at = start, index = 0; at < end; at += WORD) this.words[index++] = view.getFloat64(at, true);
  }

  static of(text: string): Constant {
    const length = Buffer.byteLength(text);
    const bytes = Buffer.alloc(length + WORD);
    bytes.write(text);
    return new Constant(viewOf(bytes), 0, length);
  }
}

/**
 * The bytes of one record, from `start` to `end`. They are built in the line's own memory or, to save a copy, in
 * memory borrowed from where they are going. `reserve` may move them, so read `bytes` and `end` after calling it, and
 * remember places as a `length`.
 */
export class Line {
  bytes: Bytes;
  view: DataView;
  start = 0;
  end = 0;
  private limit: number;
  private ownBytes: Bytes;
  private ownView: DataView;

  constructor(capacity = INITIAL_CAPACITY) {
    this.bytes = this.ownBytes = Buffer.allocUnsafeSlow(capacity) as Bytes;
    this.view = this.ownView = viewOf(this.ownBytes);
    this.limit = capacity - WORD;
  }

  get length(): number {
    return this.end - this.start;
  }

  /** Empties the line, in its own memory. */
  reset(): void {
    this.borrow(this.ownBytes, this.ownView, 0, this.ownBytes.length);
  }

  /** Empties the line, which may now use `bytes` from `start` up to `limit`. */
  borrow(bytes: Bytes, view: DataView, start: number, limit: number): void {
    if (this.bytes !== bytes) {
      this.bytes = bytes;
      this.view = view;
    }
    this.start = this.end = start;
    this.limit = limit - WORD;
  }

  /** Drops everything after the first `length` bytes. */
  rewind(length: number): void {
    this.end = this.start + length;
  }

  /** Makes room for `count` more bytes, and a word to spare. */
  reserve(count: number): void {
    if (this.end + count > this.limit) this.move(count);
  }

  byte(code: number): void {
    this.reserve(1);
    this.bytes[this.end++] = code;
  }

  constant({ words, length }: Constant): void {
    this.reserve(length);
    const { view, end } = this;
    for (let offset = 0, index = 0; offset < length; offset += WORD)
      view.setFloat64(end + offset, words[index++], true);
    this.end = end + length;
  }

  /** Appends text as UTF-8, unescaped. Half a surrogate pair becomes U+FFFD. */
  text(text: string): void {
    const length = lengthOf(text);
    this.reserve(length * 3);
    const { bytes, end } = this;
    if (length <= SHORT_TEXT) {
      let seen = 0;
      for (let index = 0; index < length; index++) {
        const code = codeAt(text, index);
        bytes[end + index] = code;
        seen |= code;
      }
      if (seen < 0x80) {
        this.end = end + length;
        return;
      }
    }
    this.end = end + bytes.utf8Write(text, end, length * 3);
  }

  /** Appends a whole number from 0 to 2³¹ − 1, padded with zeros to `width`. */
  digits(value: number, width = 1): void {
    this.reserve(width + 10);
    this.end = putPadded(this.view, this.end, value | 0, width);
  }

  /** The bytes after the first `offset`, to be stored again quickly. */
  toConstant(offset: number): Constant {
    this.reserve(0);
    this.view.setFloat64(this.end, 0);
    return new Constant(this.view, this.start + offset, this.end);
  }

  /** The text after the first `offset` bytes. */
  toString(offset = 0): string {
    return this.bytes.toString('utf8', this.start + offset, this.end);
  }

  private move(count: number): void {
    const { bytes, start, end } = this;
    const needed = end - start + count + WORD;
    if (needed > this.ownBytes.length) {
      this.ownBytes = Buffer.allocUnsafeSlow(Math.max(needed, this.ownBytes.length * 2)) as Bytes;
      this.ownView = viewOf(this.ownBytes);
    }
    this.reset();
    this.end = bytes.copy(this.bytes, 0, start, end);
  }
}
