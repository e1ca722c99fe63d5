import { closeSync, openSync, readSync } from 'node:fs';

const NEWLINE = 10;

export function countLines(path) {
  const chunk = Buffer.allocUnsafe(1 << 20);
  const file = openSync(path, 'r');
  let lines = 0;
  for (let length = readSync(file, chunk); length > 0; length = readSync(file, chunk)) {
    const bytes = chunk.subarray(0, length);
    for (let at = bytes.indexOf(NEWLINE); at !== -1; at = bytes.indexOf(NEWLINE, at + 1)) lines++;
  }
  closeSync(file);
  return lines;
}

/** Fails the measurement unless the files hold `expected` lines between them. */
export function expectLines(paths, expected) {
  const found = [paths].flat().reduce((sum, path) => sum + countLines(path), 0);
  if (found !== expected) throw new Error(`${found} lines were written; expected ${expected}`);
}
