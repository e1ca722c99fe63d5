import { createReadStream, fstatSync, statSync } from 'node:fs';

/** Says that a file is over: what follows is the start of another. */
export const END = Symbol('end');
export type Chunk = Buffer | typeof END;

/** Where bytes come from. */
export interface Source {
  readonly name: string;
  /** In bytes, if that is known. */
  readonly size: number | undefined;
  /** What can be read now. A buffer holds until the next is asked for. */
  read(): AsyncIterable<Chunk> | Iterable<Chunk>;
}

function sizeOf(path: string): number | undefined {
  try {
    const stats = path === '-' ? fstatSync(0) : statSync(path);
    return stats.isFile() ? stats.size : undefined;
  } catch {
    // Reading it will say what is wrong.
    return 0;
  }
}

/** A file, a pipe or standard input (`-`), read once to its end. */
export function wholeSource(path: string, chunkSize: number): Source {
  let isRead = false;
  return {
    name: path === '-' ? 'standard input' : path,
    size: sizeOf(path),
    async *read() {
      if (isRead) return;
      isRead = true;
      yield* path === '-' ? process.stdin : createReadStream(path, { highWaterMark: chunkSize });
      yield END;
    },
  };
}
