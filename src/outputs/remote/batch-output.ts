import { type Parcel, splitLabel } from '../../delivery/outbox/parcel.js';
import type { Outcome } from '../../delivery/outbox/transport.js';
import { messageOf } from '../../support/problem.js';
import { about, callback, integer, required } from '../../support/schema.js';
import { defineOutput } from '../output-type.js';
import { isPlainJson } from './fallback.js';
import { labelled, withoutLabel } from './labelled.js';
import { openRemote, type Remote } from './open-remote.js';
import { remoteShape, spoolPath } from './options.js';
import { recordIds } from './record-ids.js';
import { type WholeRecord, wholeRecordFormat } from './whole-record.js';

/** A record as a `batch` output hands it over. */
export interface BatchRecord extends WholeRecord {
  /** A UUID that is the same in every attempt to store the record. */
  readonly id: string;
}

/** Throwing has the records tried again, unless the error has `retryable: false`. */
type WriteBatch = (records: BatchRecord[], attempt: { readonly signal: AbortSignal }) => unknown;

async function sendWith(write: WriteBatch, parcel: Parcel, signal: AbortSignal): Promise<Outcome> {
  const records = parcel.records().map(splitLabel);
  try {
    await write(
      records.map(({ label, body }) => ({ id: label, ...JSON.parse(body.toString()) })),
      { signal },
    );
    return { settled: parcel.count };
  } catch (error) {
    if ((error as { retryable?: unknown } | undefined)?.retryable !== false) throw error;
    return { settled: 0, shouldSplit: true, reason: messageOf(error) };
  }
}

export const batchOutput = defineOutput({
  options: {
    write: required(callback<WriteBatch>()),
    records: about('The most records in one call. Default: 500.', integer(1)),
    ...remoteShape,
  },
  isRemote: true,
  destination: spoolPath,
  format() {
    const nextId = recordIds();
    const format = wholeRecordFormat();
    return labelled(({ loggedAt }) => nextId(loggedAt), format, format);
  },
  open(options, context) {
    const { write, records = 500 } = options;
    const remote: Remote = {
      kind: 'batch',
      name: 'its write function',
      transport: { send: (parcel, signal) => sendWith(write, parcel, signal) },
      textOf: withoutLabel,
      isMisshapen: isPlainJson,
      parcel: { records, bytes: 1024 * 1024 },
      linger: 100,
      timeout: 30_000,
    };
    return openRemote(remote, options, context);
  },
});
