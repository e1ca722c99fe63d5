import { Parcel } from './parcel.js';

// The bytes of one spool file. docs/remote.md describes them.
const MAGIC = 'LLSPOOL\n';
const VERSION = 1;
export const SENT_AT = 12;
export const HEADER_BYTES = 16;
/** A checksum, and the number of records. */
const BLOCK_HEAD = 8;

const checksum = (bytes: Buffer): number => process.getBuiltinModule('node:zlib').crc32(bytes);

interface SpoolContent {
  /** All the sound records, of which the first `sent` are done with. */
  readonly records: Parcel;
  readonly sent: number;
  /** Bytes at the end that are no whole block. */
  readonly damaged: number;
}

export function encodeHeader(): Buffer {
  const header = Buffer.alloc(HEADER_BYTES);
  header.write(MAGIC);
  header.writeUInt32LE(VERSION, MAGIC.length);
  return header;
}

export function blockSize({ count, bytes }: Parcel): number {
  return BLOCK_HEAD + count * 4 + bytes.length;
}

export function encodeBlock(parcel: Parcel): Buffer {
  const block = Buffer.allocUnsafe(blockSize(parcel));
  let at = block.writeUInt32LE(parcel.count, 4);
  for (let index = 0; index < parcel.count; index++) {
    at = block.writeUInt32LE(parcel.endOf(index) - parcel.startOf(index), at);
  }
  parcel.bytes.copy(block, at);
  block.writeUInt32LE(checksum(block.subarray(4)));
  return block;
}

/** Throws for a file that this version must leave alone. */
export function decodeFile(file: Buffer): SpoolContent {
  if (file.length < HEADER_BYTES) return { records: new Parcel(file, []), sent: 0, damaged: file.length };
  if (file.toString('latin1', 0, MAGIC.length) !== MAGIC) throw new Error('it is not a spool file');
  const version = file.readUInt32LE(MAGIC.length);
  if (version !== VERSION) throw new Error(`its format is version ${version}, and this release reads ${VERSION}`);
  const bodies: Buffer[] = [];
  const ends: number[] = [];
  let at = HEADER_BYTES;
  while (at + BLOCK_HEAD <= file.length) {
    const start = at + BLOCK_HEAD + file.readUInt32LE(at + 4) * 4;
    if (start > file.length) break;
    const lengths: number[] = [];
    for (let cell = at + BLOCK_HEAD; cell < start; cell += 4) lengths.push(file.readUInt32LE(cell));
    const end = lengths.reduce((sum, length) => sum + length, start);
    if (end > file.length || checksum(file.subarray(at + 4, end)) !== file.readUInt32LE(at)) break;
    for (const length of lengths) ends.push((ends.at(-1) ?? 0) + length);
    bodies.push(file.subarray(start, end));
    at = end;
  }
  const sent = Math.min(file.readUInt32LE(SENT_AT), ends.length);
  return { records: new Parcel(Buffer.concat(bodies), ends), sent, damaged: file.length - at };
}
