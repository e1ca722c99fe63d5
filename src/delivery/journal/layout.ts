// The stored format, which docs/journal.md describes: a preamble, a checksum for each slot, and a ring.
import { viewOf } from '../../support/line.js';
import { Ring, slotsFor } from '../ring.js';

const VERSION = 1;
const MAGIC = 'lastline journal';
const VERSION_AT = 16;
/** 0 until the file is complete and mapped. */
export const IN_USE_AT = 20;
const CHECKSUM_AT = 24;
const CAPACITY_AT = 28;
const LENGTH_AT = 32;
const DESCRIPTION_AT = 36;
const PAGE = 4096;

/** Other programs' files end in `.journal` too, and must not be taken for damaged ones of ours. */
export const isJournalName = (name: string): boolean => /^\..+\.[0-9a-z]{16}\.journal$/.test(name);

const eightDigits = (value: number): string => Math.floor(value).toString(36).padStart(8, '0').slice(-8);

/** Names sort by the time of their making. */
export const newJournalPath = (prefix: string): string =>
  `${prefix}${eightDigits(Math.abs(Date.now()))}${eightDigits(Math.random() * 36 ** 8)}.journal`;

export const roundUp = (value: number, step: number): number => Math.ceil(value / step) * step;

/** Fletcher's two sums, over words. It runs for every record, so it takes four words a turn. */
export function checksum(view: DataView, start: number, end: number): number {
  let sum = end - start;
  let total = 0;
  let at = start;
  for (; at + 16 <= end; at += 16) {
    const first = (sum + view.getInt32(at, true)) | 0;
    const second = (first + view.getInt32(at + 4, true)) | 0;
    const third = (second + view.getInt32(at + 8, true)) | 0;
    sum = (third + view.getInt32(at + 12, true)) | 0;
    total = (total + first + second + third + sum) | 0;
  }
  for (; at + 4 <= end; at += 4) {
    sum = (sum + view.getInt32(at, true)) | 0;
    total = (total + sum) | 0;
  }
  for (; at < end; at++) {
    sum = (sum + view.getUint8(at)) | 0;
    total = (total + sum) | 0;
  }
  return sum ^ Math.imul(total ^ (total >>> 16), 0x9e3779b1);
}

/** Where the parts of a journal begin. */
export class Layout {
  readonly capacity: number;
  readonly checksumsAt: number;
  readonly ringAt: number;
  readonly end: number;

  constructor(preambleLength: number, capacity: number) {
    this.capacity = capacity;
    this.checksumsAt = roundUp(preambleLength, PAGE);
    this.ringAt = this.checksumsAt + slotsFor(capacity) * 4;
    this.end = this.ringAt + Ring.sizeFor(capacity);
  }

  checksumsIn(shared: SharedArrayBuffer, offset: number): Int32Array {
    return new Int32Array(shared, offset + this.checksumsAt, slotsFor(this.capacity));
  }
}

/** `description` says where the records are going. */
export function preambleOf(description: object, capacity: number): Buffer {
  const text = Buffer.from(JSON.stringify(description));
  const bytes = Buffer.concat([Buffer.from(MAGIC.padEnd(DESCRIPTION_AT, '\0')), text]);
  bytes.writeUInt32LE(VERSION, VERSION_AT);
  bytes.writeUInt32LE(capacity, CAPACITY_AT);
  bytes.writeUInt32LE(text.length, LENGTH_AT);
  bytes.writeInt32LE(checksum(viewOf(bytes), CAPACITY_AT, bytes.length), CHECKSUM_AT);
  return bytes;
}

export type Preamble =
  | { readonly state: 'unused' | 'damaged' }
  | { readonly state: 'newer'; readonly version: number }
  | { readonly state: 'sound'; readonly description: unknown; readonly layout: Layout };

/** `read` returns up to so many bytes from the start of the file. */
export function readPreamble(read: (length: number) => Buffer): Preamble {
  const fixed = read(DESCRIPTION_AT);
  if (fixed.length === 0) return { state: 'unused' };
  if (fixed.length < DESCRIPTION_AT || fixed.toString('latin1', 0, VERSION_AT) !== MAGIC) return { state: 'damaged' };
  const version = fixed.readUInt32LE(VERSION_AT);
  if (version > VERSION) return { state: 'newer', version };
  const bytes = read(DESCRIPTION_AT + fixed.readUInt32LE(LENGTH_AT));
  if (checksum(viewOf(bytes), CAPACITY_AT, bytes.length) !== fixed.readInt32LE(CHECKSUM_AT))
    return { state: 'damaged' };
  if (fixed.readUInt32LE(IN_USE_AT) === 0) return { state: 'unused' };
  const layout = new Layout(bytes.length, fixed.readUInt32LE(CAPACITY_AT));
  return { state: 'sound', description: JSON.parse(bytes.toString('utf8', DESCRIPTION_AT)), layout };
}
