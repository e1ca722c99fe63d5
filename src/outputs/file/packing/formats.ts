import { createReadStream, existsSync, readFileSync } from 'node:fs';
import { Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGunzip, createGzip } from 'node:zlib';
import { unzipSync, Zip, ZipDeflate, ZipPassThrough } from 'fflate/browser';
import { createTarDecoder, createTarPacker } from 'modern-tar';
import { chunksOf, writeAll } from '../disk.js';
import { ZIP_LIMIT } from './limits.js';

/** Zip has no dates before 1980. */
const EARLIEST_ZIP_TIME = Date.UTC(1980, 0, 2);

/** The first `length` bytes of an open file, on their way into an archive. */
export interface Member {
  readonly name: string;
  readonly fd: number;
  readonly length: number;
  readonly modifiedAt: number;
}

export type Pack = (member: Member, target: number) => Promise<void>;

async function gzipTo(target: number, content: Iterable<Uint8Array> | AsyncIterable<Uint8Array>): Promise<void> {
  // A throw from a loop over the chunks would come out of the pipeline as "aborted", without its cause.
  const file = new Writable({
    write(chunk, _encoding, done) {
      try {
        writeAll(target, chunk);
      } catch (error) {
        return done(error as Error);
      }
      done();
    },
  });
  await pipeline(Readable.from(content, { objectMode: false }), createGzip({ chunkSize: 128 * 1024 }), file);
}

export const gzip: Pack = ({ fd, length }, target) => gzipTo(target, chunksOf(fd, 0, length));

async function zipTo(target: number, earlier: Record<string, Uint8Array>, member: Member): Promise<void> {
  const total = Object.values(earlier).reduce((sum, { length }) => sum + length, member.length);
  if (total > ZIP_LIMIT) throw new Error('a zip file cannot hold 4GB or more');
  const zip = new Zip((error, chunk) => {
    if (error !== null) throw error;
    writeAll(target, chunk);
  });
  for (const [name, content] of Object.entries(earlier)) {
    const entry = new ZipPassThrough(name);
    zip.add(entry);
    entry.push(content, true);
  }
  const entry = new ZipDeflate(member.name);
  entry.mtime = Math.max(member.modifiedAt, EARLIEST_ZIP_TIME);
  zip.add(entry);
  for (const chunk of chunksOf(member.fd, 0, member.length)) {
    entry.push(chunk);
    // Lets the lock be renewed.
    await new Promise(setImmediate);
  }
  entry.push(new Uint8Array(), true);
  zip.end();
}

export const zip: Pack = (member, target) => zipTo(target, {}, member);

/** Writes the entries of an archive, and one more. An entry of that name and size is from a try that was cut short. */
export const zipAfter =
  (archive: string): Pack =>
  (member, target) => {
    const earlier = existsSync(archive) ? unzipSync(readFileSync(archive)) : {};
    if (earlier[member.name]?.length === member.length) delete earlier[member.name];
    return zipTo(target, earlier, member);
  };

/** As `zipAfter`, for a gzipped tar. */
export const tarAfter =
  (archive: string): Pack =>
  async ({ name, fd, length, modifiedAt }, target) => {
    const { readable, controller } = createTarPacker();
    async function fill(): Promise<void> {
      if (existsSync(archive)) {
        const tar = Readable.toWeb(createReadStream(archive).compose(createGunzip())) as ReadableStream<Uint8Array>;
        for await (const { header, body } of tar.pipeThrough(createTarDecoder())) {
          if (header.name === name && header.size === length) await body.cancel();
          else await body.pipeTo(controller.add(header));
        }
      }
      const body = controller.add({ name, size: length, mode: 0o640, mtime: new Date(modifiedAt) }).getWriter();
      for (const chunk of chunksOf(fd, 0, length)) await body.write(chunk);
      await body.close();
      controller.finalize();
    }
    const filling = fill().catch((error) => controller.error(error));
    await gzipTo(target, readable);
    await filling;
  };
