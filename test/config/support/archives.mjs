import { gunzipSync, inflateRawSync } from 'node:zlib';

export const isArchive = (path) => /\.(zip|gz)$/.test(path);

function zipEntries(bytes) {
  const entries = {};
  const end = bytes.lastIndexOf('PK\x05\x06');
  for (let count = bytes.readUInt16LE(end + 10), at = bytes.readUInt32LE(end + 16); count > 0; count--) {
    const [nameLength, extraLength, commentLength] = [28, 30, 32].map((field) => bytes.readUInt16LE(at + field));
    const header = bytes.readUInt32LE(at + 42);
    const start = header + 30 + bytes.readUInt16LE(header + 26) + bytes.readUInt16LE(header + 28);
    const data = bytes.subarray(start, start + bytes.readUInt32LE(at + 20));
    const isStored = bytes.readUInt16LE(at + 10) === 0;
    entries[bytes.toString('utf8', at + 46, at + 46 + nameLength)] = String(isStored ? data : inflateRawSync(data));
    at += 46 + nameLength + extraLength + commentLength;
  }
  return entries;
}

function tarEntries(bytes) {
  const entries = {};
  for (let at = 0; at < bytes.length && bytes[at] !== 0; ) {
    const field = (offset, length) => bytes.toString('utf8', at + offset, at + offset + length).split('\0')[0];
    const size = Number.parseInt(field(124, 12), 8);
    entries[[field(345, 155), field(0, 100)].filter(Boolean).join('/')] = bytes.toString(
      'utf8',
      at + 512,
      at + 512 + size,
    );
    at += 512 + Math.ceil(size / 512) * 512;
  }
  return entries;
}

/** A file's text, or an archive's texts by name. */
export function contentsOf(path, bytes) {
  if (path.endsWith('.zip')) return zipEntries(bytes);
  if (path.endsWith('.tar.gz')) return tarEntries(gunzipSync(bytes));
  return String(path.endsWith('.gz') ? gunzipSync(bytes) : bytes);
}
