import type { FilePlan } from './file-plan.js';

// Cells of `FileSpec.state`, which only the holder of the channel's lock changes.
/** Negative while no file is open. */
export const FD = 0;
export const INODE = 1;
export const SIZE = 2;
export const RECORDS = 3;
/** The file holds no record while it is no larger than this. */
export const HEADER_END = 4;
/** Bytes to leave free for the footer. */
export const FOOTER_ROOM = 5;
/** Bytes of the footer that the file ends in, if any; or `NO_FOOTER`. */
export const FOOTER_WRITTEN = 6;
export const IS_FINISHED = 7;

// On the clock of the records.
/** The time that fills the dates in the live file's path. */
export const NAMED_AT = 8;
/** A time within the period that the live file covers. */
export const PERIOD_TIME = 9;
export const LAST_RECORD_AT = 10;
/** A record between these two needs no look at the calendar. */
export const CALM_FROM = 11;
export const CALM_UNTIL = 12;
/** The stamp in the name of the newest old file; 0 if the directory has to be read for it. */
export const NEWEST_STAMP = 13;

// On the monotonic clock.
/** When the path was last known to name the open file. */
export const VERIFIED_AT = 14;
/** Another writer was seen, and is believed in until then. */
export const SHARED_UNTIL = 15;
/** A rotation failed, and the next try is not before this. */
export const RETRY_AT = 16;

const STATE_CELLS = 17;

/** The file is to get none, since it got no header from this opening. */
export const NO_FOOTER = -1;

// Cells of `FileSpec.chores`.
/** Goes up whenever old files may need packing. */
export const ASKED = 0;
/** The last value of `ASKED` that has been dealt with. */
export const DONE = 1;

/** All that a thread needs to write to a file output's files. */
export interface FileSpec {
  readonly kind: 'file';
  readonly plan: FilePlan;
  readonly state: Float64Array;
  readonly chores: Int32Array;
}

export function specOf(plan: FilePlan): FileSpec {
  const state = new Float64Array(new SharedArrayBuffer(STATE_CELLS * 8));
  state[FD] = -1;
  return { kind: 'file', plan, state, chores: new Int32Array(new SharedArrayBuffer(8)) };
}
