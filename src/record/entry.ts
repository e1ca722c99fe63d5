import { type Bindings, NO_BINDINGS } from './bindings.js';
import type { Fields, LogRecord, Source } from './record.js';
import type { Redaction } from './redaction.js';
import { NO_SERIALIZERS, type Serializers } from './serializers.js';

/** How a config wants values walked. */
export interface ValueRules {
  readonly depth: number;
  /** Members of one array or object. */
  readonly breadth: number;
  /** Bytes of one record. */
  readonly size: number;
  readonly redaction: Redaction | undefined;
}

export const DEFAULT_RULES: ValueRules = { depth: 32, breadth: 10_000, size: 1024 * 1024, redaction: undefined };

/**
 * A record on its way from the call to the formats. It points at the caller's live objects, so nothing may keep it
 * after the call: keep `snapshotOf(entry)` instead.
 */
export interface Entry {
  readonly rank: number;
  /** The record's own time, which `emit` may set and which may have a fraction. */
  time: number;
  /** The clock at the call. Rotation and batching go by this. */
  readonly loggedAt: number;
  /** Empty for a logger with no name. */
  name: string;
  /** Already scrubbed by the redaction's patterns. */
  message: string | undefined;
  /** The message was taken from the `msg` of `callFields`, which is therefore not a field. */
  messageIsField: boolean;
  source: Source | undefined;
  /** Whether formats with no place of their own for the source add it. */
  showsSource: boolean;
  configFields: Bindings;
  contextFields: Bindings;
  childFields: Bindings;
  /** Not yet serialized or redacted. */
  callFields: Fields | undefined;
  rules: ValueRules;
  serializers: Serializers;
  snapshot: LogRecord | undefined;
}

/** A literal, which V8 allocates in place: a constructor cost a twentieth of a short line. */
export function blankEntry(rank: number, now: number): Entry {
  return {
    rank,
    time: now,
    loggedAt: now,
    name: '',
    message: undefined,
    messageIsField: false,
    source: undefined,
    showsSource: false,
    configFields: NO_BINDINGS,
    contextFields: NO_BINDINGS,
    childFields: NO_BINDINGS,
    callFields: undefined,
    rules: DEFAULT_RULES,
    serializers: NO_SERIALIZERS,
    snapshot: undefined,
  };
}
