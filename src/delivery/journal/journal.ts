import { closeSync, existsSync, fstatSync, mkdirSync, openSync, rmSync, writeSync } from 'node:fs';
import { dirname } from 'node:path';
import { CLOSED, Ring, type RingMemory, WANTS_BELL } from '../ring.js';
import { IN_USE_AT, Layout, newJournalPath, preambleOf, roundUp } from './layout.js';
import type { System } from './system.js';

/** No system's pages are larger. */
const ALIGNMENT = 64 * 1024;

/** Where an output keeps its journals, and what they say of it. */
export interface JournalHome {
  /** A directory and the start of a name. */
  readonly prefix: string;
  readonly description: object;
  /** Makes the directory, if that takes more than `mkdir`. */
  prepare?(): void;
}

interface LockedFile {
  readonly fd: number;
  readonly path: string;
}

/**
 * A ring whose memory is a file. The file is mapped over the pages of an ordinary shared buffer, so every thread uses
 * the ring as it would any other, and a record is in the journal from the moment it is published.
 */
export class Journal {
  readonly memory: RingMemory;
  readonly checksums: Int32Array;
  private readonly system: System;
  private readonly home: JournalHome;
  private readonly address: bigint;
  private readonly pages: Buffer;
  private file: LockedFile | undefined;

  constructor(system: System, home: JournalHome, capacity: number) {
    const preamble = preambleOf(home.description, capacity);
    const layout = new Layout(preamble.length, capacity);
    const length = roundUp(layout.end, ALIGNMENT);
    const shared = new SharedArrayBuffer(length + ALIGNMENT);
    const unaligned = system.addressOf(shared);
    const offset = (ALIGNMENT - Number(unaligned % BigInt(ALIGNMENT))) % ALIGNMENT;
    this.system = system;
    this.home = home;
    this.address = unaligned + BigInt(offset);
    this.pages = Buffer.from(shared, offset, length);
    this.pages.set(preamble);
    this.checksums = layout.checksumsIn(shared, offset);
    this.memory = { shared, capacity, offset: offset + layout.ringAt };
  }

  get path(): string | undefined {
    return this.file?.path;
  }

  /** False before `attach`, and when someone has deleted the file or moved it, perhaps with its directory. */
  get isOnDisk(): boolean {
    return this.file !== undefined && existsSync(this.file.path);
  }

  /** Moves the ring, as it is, into a new file. Needs the ring's lock. */
  attach(): void {
    const { pages } = this;
    const { fd, path } = this.create();
    try {
      pages[IN_USE_AT] = 0;
      // Every block is written first: a store into a hole on a full disk would kill the process.
      for (let done = 0; done < pages.length; ) done += writeSync(fd, pages, done, pages.length - done, done);
      this.system.mapOver(this.address, pages.length, fd);
    } catch (error) {
      closeSync(fd);
      rmSync(path, { force: true });
      throw error;
    }
    pages[IN_USE_AT] = 1;
    // The thread sets this without the lock, so the copy may have missed it.
    new Ring(this.memory).header[WANTS_BELL] = 1;
    if (this.file !== undefined) closeSync(this.file.fd);
    this.file = { fd, path };
  }

  /** The ring goes on working. */
  delete(): void {
    if (this.file !== undefined) rmSync(this.file.path, { force: true });
  }

  /** Lets go of the file before the memory can be freed and used for other things. Leaves the ring closed. Needs its lock. */
  detach(): void {
    if (this.file === undefined) return;
    const { header, failures } = new Ring(this.memory);
    const [failed] = failures;
    this.system.mapOver(this.address, this.pages.length);
    header[CLOSED] = 1;
    failures[0] = failed;
    closeSync(this.file.fd);
    this.file = undefined;
  }

  private create(): LockedFile {
    const { prefix, prepare } = this.home;
    prepare?.();
    mkdirSync(dirname(prefix), { recursive: true });
    for (;;) {
      const path = newJournalPath(prefix);
      const fd = openSync(path, 'wx+', 0o600);
      let isOurs = false;
      try {
        // Until it is locked, another process may take it for a dead one's.
        isOurs = this.system.tryLock(fd) && fstatSync(fd).nlink > 0;
        if (isOurs) return { fd, path };
      } finally {
        if (!isOurs) closeSync(fd);
        if (!isOurs) rmSync(path, { force: true });
      }
    }
  }
}
