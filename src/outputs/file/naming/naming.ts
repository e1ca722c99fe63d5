/** A live file that has come to its end. */
export interface Ending {
  readonly path: string;
  readonly now: number;
  /** A time within the period that the file covers. */
  readonly periodTime: number;
  readonly lastRecordAt: number;
  /** False once another writer has rotated the file. */
  isStillLive(): boolean;
}

export interface OldFile {
  readonly path: string;
  /** The path without a compression's suffix. A file and its copy share it, and count as one. */
  readonly plainPath: string;
  readonly size: number;
  readonly modifiedAt: number;
}

/** How a log's files are named. */
export interface Naming {
  /** Whether the names hold a date, which may then change with any second. */
  readonly isDated: boolean;
  livePath(time: number): string;
  /** The date that the file will be known by, in a scheme where a change of it ends the file. */
  tagOf?(time: number): string;
  /** Gives the live file its name as an old one, and never replaces another. May leave it, if the scheme says so. */
  retire(ending: Ending): void;
  /** The files that are or were this log's, oldest first. The caller leaves out the live one. */
  files(): OldFile[];
  /** The same log's files under any process or thread id, if the names hold one. */
  kin?(): OldFile[];
}
