import { type BigIntStats, closeSync, fstatSync, openSync, readdirSync, readSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { codeOf } from '../../../support/problem.js';
import { type Chunk, END, type Source } from './source.js';

/** This many of the last bytes read are compared, to notice a file that was emptied and has filled up again. */
const TAIL_SIZE = 256;

/** Survives a rename. The inode's number would not do alone, since those of removed files are used again. */
const identityOf = ({ ino, birthtimeNs, mtimeNs }: BigIntStats): string => `${ino}:${birthtimeNs || mtimeNs}`;

const statOf = (path: string): BigIntStats | undefined => statSync(path, { bigint: true, throwIfNoEntry: false });

class OpenFile {
  readonly stats: BigIntStats;
  private readonly descriptor: number;
  private position = 0;
  private tail = Buffer.alloc(0);

  private constructor(descriptor: number) {
    this.descriptor = descriptor;
    this.stats = fstatSync(descriptor, { bigint: true });
  }

  static open(path: string): OpenFile | undefined {
    try {
      return new OpenFile(openSync(path, 'r'));
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return undefined;
      throw error;
    }
  }

  /** An open file keeps its inode, so here the number is enough. */
  is(other: BigIntStats | undefined): boolean {
    return other?.ino === this.stats.ino && other.dev === this.stats.dev;
  }

  /** Reads what was there when it began, so that a busy file cannot starve the others. */
  *read(buffer: Buffer): Generator<Chunk> {
    const { size } = fstatSync(this.descriptor);
    do {
      if (this.wasTruncated(buffer)) {
        this.position = 0;
        this.tail = Buffer.alloc(0);
        yield END;
      }
      const length = readSync(this.descriptor, buffer, 0, buffer.length, this.position);
      if (length === 0) return;
      this.position += length;
      const latest = buffer.subarray(Math.max(0, length - TAIL_SIZE), length);
      this.tail = Buffer.concat([this.tail, latest]).subarray(-TAIL_SIZE);
      yield buffer.subarray(0, length);
    } while (this.position < size);
  }

  close(): void {
    closeSync(this.descriptor);
  }

  private wasTruncated(buffer: Buffer): boolean {
    const { tail } = this;
    const length = readSync(this.descriptor, buffer, 0, tail.length, this.position - tail.length);
    return !tail.equals(buffer.subarray(0, length));
  }
}

/** Whether `name` is `liveName` with a number or a date put in somewhere, as rotation names its files. */
function isRotatedName(name: string, liveName: string): boolean {
  let shared = 0;
  while (shared < liveName.length && name[shared] === liveName[shared]) shared++;
  const added = name.slice(shared, shared + name.length - liveName.length);
  return name === liveName.slice(0, shared) + added + liveName.slice(shared) && /^[-._\dTZ]+$/.test(added);
}

/** Reads a path for good: through renaming, truncation and removal. */
export class FollowedFile implements Source {
  readonly name: string;
  readonly size = undefined;
  private readonly buffer: Buffer;
  private current: OpenFile | undefined;
  /** The rotated files that need no reading. */
  private known = new Set<string>();

  constructor(path: string, chunkSize: number) {
    this.name = path;
    this.buffer = Buffer.allocUnsafe(chunkSize);
  }

  *read(): Generator<Chunk> {
    const live = statOf(this.name);
    // A writer keeps to the renamed file until it is told to reopen, so an empty new one is no reason to leave.
    const hasMoved = live !== undefined && !this.current?.is(live) && (live.size > 0n || this.current === undefined);
    for (const next of hasMoved ? this.successors() : []) {
      if (this.current !== undefined) {
        yield* this.current.read(this.buffer);
        yield END;
        this.current.close();
      }
      this.current = next;
    }
    for (const chunk of this.current?.read(this.buffer) ?? []) {
      // The copy that was made before a truncation holds what has been shown already.
      if (chunk === END) this.known = new Set(this.rotatedFiles().map(({ identity }) => identity));
      yield chunk;
    }
  }

  /** The files that came and were rotated away since the last look, oldest first, and then the live one. */
  private successors(): OpenFile[] {
    for (;;) {
      const live = OpenFile.open(this.name);
      if (live === undefined) return [];
      const rotated = this.rotatedFiles();
      const missed = rotated
        .filter(({ identity, stats }) => !this.known.has(identity) && this.current?.is(stats) === false)
        .flatMap(({ path }) => OpenFile.open(path) ?? []);
      if (live.is(statOf(this.name))) {
        this.known = new Set(rotated.map(({ identity }) => identity));
        return [...missed, live];
      }
      for (const file of [...missed, live]) file.close();
    }
  }

  private rotatedFiles(): { path: string; stats: BigIntStats; identity: string }[] {
    const directory = dirname(this.name);
    return namesIn(directory)
      .filter((name) => isRotatedName(name, basename(this.name)))
      .sort((one, other) => one.localeCompare(other, 'en', { numeric: true }))
      .flatMap((name) => {
        const path = join(directory, name);
        const stats = statOf(path);
        return stats?.isFile() ? [{ path, stats, identity: identityOf(stats) }] : [];
      })
      .sort((one, other) => Number(one.stats.mtimeNs - other.stats.mtimeNs));
  }
}

/** A directory may allow its files to be read, and not listed. */
function namesIn(directory: string): string[] {
  try {
    return readdirSync(directory);
  } catch {
    return [];
  }
}
