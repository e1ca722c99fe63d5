const NUL = 0x00;
const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const QUOTE = 0x22;
const LESS_THAN = 0x3c;
const BACKSLASH = 0x5c;
const OPEN_BRACE = 0x7b;
const CLOSE_BRACE = 0x7d;

const LOG4GO_START = Buffer.from('{"Level":');
const MAX_COUNT_DIGITS = 10;
const EMPTY = Buffer.alloc(0);
const UNKNOWN = -1;

/**
 * How a frame ends: at a line feed; at a line feed or NUL (syslog); after the bytes that its prefix counts (syslog
 * again); or at the brace that closes it (log4go).
 */
type Kind = 'line' | 'syslog' | 'counted' | 'object';

interface FrameHandler {
  frame(text: string): void;
  /** Called once for each frame over the limit, which is skipped without being stored. */
  oversized(): void;
}

const isDigit = (byte: number): boolean => byte >= 0x30 && byte <= 0x39;

/** Cuts one connection's bytes into frames. The frames never depend on how the bytes were split into chunks. */
export class Framer {
  private readonly limit: number;
  private readonly handler: FrameHandler;
  /** Holds the start of an unfinished frame in its first `held` bytes. */
  private store: Buffer = EMPTY;
  private held = 0;
  private kind: Kind | undefined = undefined;
  /** A stream that begins with lines stays with them, so that text such as `500 <1>` cannot swallow what follows. */
  private mayBeCounted = true;
  private isFirstFrame = true;
  private isSkipping = false;
  /** The bytes that a counted frame still has from the start of what is held. */
  private count = 0;
  private depth = 0;
  private inString = false;
  private isEscaped = false;
  /** The next of each in the bytes at hand, so that no byte is searched twice. */
  private nextLineFeed = UNKNOWN;
  private nextNul = UNKNOWN;

  constructor(limit: number, handler: FrameHandler) {
    this.limit = limit;
    this.handler = handler;
  }

  get heldBytes(): number {
    return this.held;
  }

  push(chunk: Buffer): void {
    let searched = this.held;
    const bytes = this.held === 0 ? chunk : this.appended(chunk);
    let start = 0;
    this.nextLineFeed = this.nextNul = UNKNOWN;
    while (start < bytes.length) {
      if (this.kind === undefined) {
        searched = start = this.begin(bytes, start);
        if (this.kind === undefined) break;
      }
      const end = this.findEnd(bytes, start, searched);
      if (end === UNKNOWN) {
        start = this.skipIfOversized(bytes, start);
        break;
      }
      this.finish(bytes, start, end);
      start = end;
    }
    this.hold(bytes, start);
  }

  /** The sender has gone: an unfinished frame is kept as far as it came. */
  end(): void {
    if (this.held > 0) this.finish(this.store, 0, this.held);
    this.hold(EMPTY, 0);
  }

  /** Sets `kind`, unless it is too early to tell, and returns where the frame's text starts. */
  private begin(bytes: Buffer, from: number): number {
    let start = from;
    while (bytes[start] === LF || bytes[start] === CR || bytes[start] === NUL) start++;
    if (start === bytes.length) return start;
    const first = bytes[start];
    if (first === OPEN_BRACE) this.beginBraced(bytes, start);
    else if (this.mayBeCounted && isDigit(first) && first !== 0x30) start = this.beginNumbered(bytes, start);
    else this.kind = first === LESS_THAN ? 'syslog' : 'line';
    if (this.isFirstFrame && this.kind !== undefined) {
      this.isFirstFrame = false;
      this.mayBeCounted = this.kind === 'counted';
    }
    return start;
  }

  private beginBraced(bytes: Buffer, start: number): void {
    let matched = 1;
    while (matched < LOG4GO_START.length && bytes[start + matched] === LOG4GO_START[matched]) matched++;
    if (matched === LOG4GO_START.length) {
      this.kind = 'object';
      this.depth = 0;
      this.inString = this.isEscaped = false;
    } else if (start + matched < bytes.length) {
      this.kind = 'line';
    }
  }

  /** A counted frame starts like `87 <1`. Any other number starts a line. */
  private beginNumbered(bytes: Buffer, start: number): number {
    let space = start;
    let count = 0;
    while (space - start < MAX_COUNT_DIGITS && isDigit(bytes[space])) count = count * 10 + bytes[space++] - 0x30;
    const fits = [bytes[space] === SPACE, bytes[space + 1] === LESS_THAN, isDigit(bytes[space + 2])];
    const misfit = fits.indexOf(false);
    if (misfit !== -1) {
      if (space + misfit < bytes.length) this.kind = 'line';
      return start;
    }
    this.kind = 'counted';
    this.count = count;
    return space + 1;
  }

  private findEnd(bytes: Buffer, start: number, from: number): number {
    if (this.kind === 'counted') return start + this.count <= bytes.length ? start + this.count : UNKNOWN;
    if (this.kind === 'object') return this.findClosingBrace(bytes, from);
    if (this.nextLineFeed < from) this.nextLineFeed = indexOrLength(bytes, LF, from);
    if (this.kind === 'syslog' && this.nextNul < from) this.nextNul = indexOrLength(bytes, NUL, from);
    const end = this.kind === 'syslog' ? Math.min(this.nextLineFeed, this.nextNul) : this.nextLineFeed;
    return end === bytes.length ? UNKNOWN : end;
  }

  /** log4go never writes a line feed, so one ends a broken object before it can swallow good ones. */
  private findClosingBrace(bytes: Buffer, from: number): number {
    for (let index = from; index < bytes.length; index++) {
      const byte = bytes[index];
      if (byte === LF) return index;
      if (this.isEscaped) this.isEscaped = false;
      else if (byte === QUOTE) this.inString = !this.inString;
      else if (this.inString) this.isEscaped = byte === BACKSLASH;
      else if (byte === OPEN_BRACE) this.depth++;
      else if (byte === CLOSE_BRACE && --this.depth === 0) return index + 1;
    }
    return UNKNOWN;
  }

  /** Returns the start of what is worth holding. */
  private skipIfOversized(bytes: Buffer, start: number): number {
    if (!this.isSkipping && (this.kind === 'counted' ? this.count : bytes.length - start) > this.limit) {
      this.isSkipping = true;
      this.handler.oversized();
    }
    if (!this.isSkipping) return start;
    this.count -= bytes.length - start;
    return bytes.length;
  }

  private finish(bytes: Buffer, start: number, end: number): void {
    this.kind = undefined;
    if (this.isSkipping) this.isSkipping = false;
    else if (end - start > this.limit) this.handler.oversized();
    else this.handler.frame(decodeFrame(bytes, start, end));
  }

  private appended(chunk: Buffer): Buffer {
    const length = this.held + chunk.length;
    if (length > this.store.length) {
      const larger = Buffer.allocUnsafe(length + this.held);
      this.store.copy(larger, 0, 0, this.held);
      this.store = larger;
    }
    chunk.copy(this.store, this.held);
    return this.store.subarray(0, length);
  }

  /** Copies the rest, since a slice would keep its whole chunk alive for as long as the connection is quiet. */
  private hold(bytes: Buffer, start: number): void {
    const isInStore = this.held > 0 && start === 0 && bytes !== EMPTY;
    this.held = bytes.length - start;
    if (!isInStore) this.store = this.held === 0 ? EMPTY : Buffer.from(bytes.subarray(start));
  }
}

function indexOrLength(bytes: Buffer, byte: number, from: number): number {
  const index = bytes.indexOf(byte, from);
  return index === -1 ? bytes.length : index;
}

/** Without a byte-order mark before it or a line end after it. Broken UTF-8 becomes U+FFFD. */
export function decodeFrame(bytes: Buffer, start: number, end: number): string {
  let last = end - 1;
  while (last >= start && (bytes[last] === LF || bytes[last] === CR || bytes[last] === NUL)) last--;
  const text = bytes.toString('utf8', start, last + 1);
  return text.charCodeAt(0) === 0xfeff ? text.slice(1) : text;
}
