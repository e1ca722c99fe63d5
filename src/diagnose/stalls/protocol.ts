import type { ChannelHandle } from '../../delivery/channel-service.js';
import type { FormatTarget } from '../../format/format.js';
import type { FormatSetting } from '../../format/formats.js';
import type { ValueRules } from '../../record/entry.js';
import type { Fields } from '../../record/record.js';
import type { RedactRule } from '../../record/redaction.js';

// Cells of the memory that the watched thread and the watchdog share.
/** Counts up for as long as the event loop turns. */
export const BEATS = 0;
/** Above zero while the loop is blocked on purpose. */
export const EXCUSES = 1;
export const STOPPED = 2;
/** The watchdog is dealing with a stall, and may hold a lock or an inspector session. */
export const BUSY = 3;
export const CELL_COUNT = 4;

/** The watchdog's mark on the lock of a ring. */
export const WATCHDOG = 3;

export interface WatchSettings {
  readonly cells: Int32Array;
  /** Between beats, and between the watchdog's looks at them. */
  readonly interval: number;
  readonly threshold: number;
  readonly killAfter: number | undefined;
  /** The inspector reaches only the main thread. */
  readonly isMainThread: boolean;
  readonly followsSourceMaps: boolean;
}

export type StallLevel = 'error' | 'fatal';

export interface Destination {
  /** Undefined for an output that only the event loop can write to. */
  readonly handle: ChannelHandle | undefined;
  readonly setting: FormatSetting;
  readonly target: FormatTarget;
  /** Which of the watchdog's records it wants. */
  readonly levels: readonly StallLevel[];
}

/** All that the watchdog needs to log as the watched logger would. */
export interface LoggerCopy {
  readonly name: string;
  readonly fields: Fields;
  readonly redact: readonly RedactRule[];
  readonly limits: Omit<ValueRules, 'redaction'>;
  readonly destinations: readonly Destination[];
}

export type ToWatchdog = { readonly settings: WatchSettings } | { readonly logger: LoggerCopy };

/** A stall is over. */
export interface Recovery {
  readonly blockedFor: number;
  readonly stack: string | undefined;
}
