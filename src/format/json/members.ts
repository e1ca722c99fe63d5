import type { Key } from '../../record/key.js';
import type { Constant, Line } from '../../support/line.js';
import { writeNumber } from './numbers.js';
import { writeRepeated } from './repeated-text.js';
import { fitted, writeString } from './strings.js';

const COMMA = 0x2c;
const COLON = 0x3a;
export const MAX_NAME_BYTES = 1024;

/** Appends `,"name":`. */
export function writeKey(line: Line, key: Key): void {
  if (key.json === undefined) encodeKey(line, key);
  else line.constant(key.json);
}

function encodeKey(line: Line, key: Key): void {
  const before = line.length;
  line.byte(COMMA);
  writeString(line, key.isCached ? key.name : fitted(key.name, MAX_NAME_BYTES));
  line.byte(COLON);
  if (key.isCached) key.json = line.toConstant(before);
}

// Nearly all fields are text or numbers. With a function each, V8 inlines all below them, and a field costs one call.

export function writeTextField(line: Line, key: Key, text: string): void {
  writeKey(line, key);
  writeRepeated(line, text, key);
}

export function writeNumberField(line: Line, key: Key, value: number): void {
  writeKey(line, key);
  writeNumber(line, value);
}

export function writeConstantField(line: Line, key: Key, value: Constant): void {
  writeKey(line, key);
  line.constant(value);
}
