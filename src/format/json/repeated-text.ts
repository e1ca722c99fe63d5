import type { Key } from '../../record/key.js';
import { codeAt, lengthOf } from '../../support/characters.js';
import type { Constant, Line } from '../../support/line.js';
import { writeString } from './strings.js';

const SLOTS = 1024;
/** Shorter text is quicker to write than to look up, and longer text seldom comes twice. */
const MIN_LENGTH = 6;
const MAX_LENGTH = 160;
/** A key whose values miss this much more often than they hit is not looked up for the next `REST` values. */
const PATIENCE = 64;
const REST = 2048;
const CONTESTS_PER_CHANGE = 61;

const signatures = new Int32Array(SLOTS);
const texts: string[] = new Array(SLOTS).fill('');
const encodings: (Constant | undefined)[] = new Array(SLOTS).fill(undefined);
let contests = 0;

/**
 * Appends a JSON string. Messages, methods, hosts and the like come again and again, and storing their bytes is several
 * times quicker than reading their characters. Ids and other varied values soon stop being looked up.
 */
export function writeRepeated(line: Line, text: string, key: Key): void {
  const length = lengthOf(text);
  if (length < MIN_LENGTH || length > MAX_LENGTH) {
    writeString(line, text);
  } else if (key.textMisses < PATIENCE) {
    lookUp(line, text, length, key);
  } else {
    if (++key.textMisses > REST) key.textMisses = 0;
    writeString(line, text);
  }
}

function lookUp(line: Line, text: string, length: number, key: Key): void {
  const sample = length | (codeAt(text, 1) << 8) | (codeAt(text, length >> 1) << 16) | (codeAt(text, length - 1) << 24);
  const signature = Math.imul(sample, 0x9e3779b1);
  const slot = signature >>> 22;
  if (texts[slot] === text) {
    line.constant(encodings[slot] as Constant);
    if (key.textMisses > -PATIENCE) key.textMisses--;
  } else {
    key.textMisses++;
    writeMissed(line, text, slot, signature);
  }
}

function writeMissed(line: Line, text: string, slot: number, signature: number): void {
  const before = line.length;
  writeString(line, text);
  const isFamiliar = signatures[slot] === signature;
  signatures[slot] = signature;
  // Texts that only look alike would take turns in a slot, so few misses replace what it holds.
  if (!isFamiliar || (encodings[slot] !== undefined && ++contests % CONTESTS_PER_CHANGE !== 0)) return;
  // As a key, the text is the very string that a literal is, and no longer a slice that keeps a whole body alive.
  texts[slot] = Object.keys({ __proto__: null, [text]: 0 })[0];
  encodings[slot] = line.toConstant(before);
}
