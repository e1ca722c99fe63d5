import type { Writable } from 'node:stream';
import { atExit } from '../delivery/exit.js';

/** Text with no line break in sight is logged in pieces of this many characters. */
const MAX_LINE = 64 * 1024;

/** A stream that calls `onLine` for each line that is not empty, and for an unfinished one at its end or at exit. */
export function lineWritable(onLine: (line: string) => void): Writable {
  const decoder = new TextDecoder();
  let rest = '';
  let cancelAtExit: (() => void) | undefined;

  function take(text: string, isLast: boolean): void {
    const lines = (rest + text).split(/\r?\n/);
    rest = isLast || lines[lines.length - 1].length > MAX_LINE ? '' : (lines.pop() as string);
    cancelAtExit?.();
    cancelAtExit = rest === '' ? undefined : atExit(end);
    for (const line of lines) if (line !== '') onLine(line);
  }
  const end = (): void => take(decoder.decode(), true);

  return new (process.getBuiltinModule('node:stream').Writable)({
    write(chunk: Buffer, _encoding, done) {
      take(decoder.decode(chunk, { stream: true }), false);
      done();
    },
    final(done) {
      end();
      done();
    },
    destroy(error, done) {
      end();
      done(error);
    },
  });
}
