import type { Entry } from '../record/entry.js';
import type { Line } from '../support/line.js';

/** Turns an entry into bytes. Compiled once for each config. */
export interface Format {
  readonly needsSource: boolean;
  readonly needsMicroseconds: boolean;
  /** Appends the whole record, with its line ending. */
  encode(line: Line, entry: Entry): void;
}

/** What a format may know about where its bytes go. */
export interface FormatTarget {
  readonly color: boolean;
  /** The bytes leave the machine, so structured formats add `host`, `pid` and `threadId`. */
  readonly isRemote: boolean;
}
