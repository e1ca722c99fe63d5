import type { Parcel } from '../../../delivery/outbox/parcel.js';

/** How records are told apart on a stream. With `none`, the format has seen to that. */
export type Framing = 'none' | 'octet-counting' | 'newline';

const NEWLINE = Buffer.from('\n');

export function onOneLine(record: Buffer): Buffer {
  return record.includes(0x0a) ? Buffer.from(record.toString().replaceAll('\n', '\\n')) : record;
}

/** Records are framed only as they leave, so those in a spool follow a change of config. */
export function framed(parcel: Parcel, framing: Framing): Buffer {
  if (framing === 'none') return parcel.bytes;
  const frame = (record: Buffer): Buffer[] =>
    framing === 'newline' ? [onOneLine(record), NEWLINE] : [Buffer.from(`${record.length} `), record];
  return Buffer.concat(parcel.records().flatMap(frame));
}
