import type { ChannelHandle } from '../delivery/channel-service.js';
import type { DeliverySettings } from '../delivery/settings.js';
import type { Format, FormatTarget } from '../format/format.js';
import type { FormatSetting } from '../format/formats.js';
import type { Entry } from '../record/entry.js';
import type { Line } from '../support/line.js';
import type { Report } from '../support/problem.js';
import type { InferShape, Shape } from '../support/schema.js';

export interface WriterStats {
  readonly queued: number;
  readonly dropped: number;
  readonly failed: number;
  /** Says so when the writer keeps its promise in another way than was asked for. */
  readonly note?: string | undefined;
}

/** An open destination. Deadlines are on the clock of `monotonicNow`. Whatever a method throws is reported. */
export interface Writer {
  /** Runs before the first write, once the config is sure to be used and the writers it replaces have closed. */
  start?(): void;
  /** Takes new settings while open. A writer without this is opened anew when they change. */
  pace?(settings: DeliverySettings): void;
  /** Empties the line, and may lend it memory, just before it is built and passed to `write`. */
  claim?(line: Line): void;
  /** Neither the line nor the entry may be kept. A throw counts the record as failed. */
  write(line: Line, entry: Entry): void;
  /** Must settle: a writer gives up, and reports what is left, after `exitTimeout` without progress. */
  flush?(): Promise<void> | void;
  flushSync?(deadline: number): void;
  /** The process is exiting, and more lines may yet come. Default: `flushSync`. */
  finish?(deadline: number): void;
  /** Flushes and releases. Must settle, and does its local work before it returns. May come with no `start`. */
  close?(): Promise<void> | void;
  rotate?(): void;
  reopen?(): void;
  stats?(): WriterStats;
  /** Lets another thread write to the same destination. */
  readonly handle?: ChannelHandle | undefined;
}

export interface WriterContext {
  readonly settings: DeliverySettings;
  /** A message reads on from `Output "id" `, as in `cannot write: …`. */
  readonly report: Report;
}

/** One value of `type` in a config. */
export interface OutputType<S extends Shape = Shape> {
  /** Its own keys, beside those that every output has. */
  readonly options: S;
  /** Its records carry their origin, and by default a full buffer drops. */
  readonly isRemote?: boolean;
  /** It is handed each record during the call, so no change of delivery is a reason to open it anew. */
  readonly isDirect?: boolean;
  /** Checks the keys against each other, opening nothing. Objects as a rule of `refined` does. */
  objection?(options: InferShape<S>): string | undefined;
  /** Outputs with the same destination share one writer, even between loggers. Without this, each has its own. */
  destination?(options: InferShape<S>): unknown;
  isTerminal?(options: InferShape<S>): boolean;
  /** For an output with an encoding of its own. `setting` is the output's `format` or the one handed down to it. */
  format?(options: InferShape<S>, setting: FormatSetting | undefined, target: FormatTarget): Format;
  /** Throws if it cannot open; the config is then not used. */
  open(options: InferShape<S>, context: WriterContext): Writer;
}

export function defineOutput<S extends Shape>(type: OutputType<S>): OutputType<S> {
  return type;
}
