import { codeAt, lengthOf } from '../../support/characters.js';
import { type Line, SHORT_TEXT } from '../../support/line.js';
import { fitted } from '../json/strings.js';

/** Makes a caller's text harmless where it is to stand. */
export type Escape = (text: string) => string;

const HAS_CONTROL = /[\0-\x1f\x7f-\x9f\u2028\u2029]/;
const CONTROLS = new RegExp(HAS_CONTROL, 'g');
const SHORT_ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };
const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

/** Kept back from the size limit for marks and for the end of the line. */
const CLOSING_ROOM = 192;
/** The most that the writer of values keeps back for closing what it has opened. */
const NESTING_ROOM = 10_240;
const LEAST_ROOM = 32;

function escapeOf(control: string): string {
  return SHORT_ESCAPES[control] ?? `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

export const unescaped: Escape = (text) => text;

/** Spells out whatever could end a line or steer a terminal. */
export const escapeControls: Escape = (text) => (HAS_CONTROL.test(text) ? text.replace(CONTROLS, escapeOf) : text);

export const escapeMarkup: Escape = (text) => text.replace(/[&<>]/g, (character) => ENTITIES[character]);

/** For text and attributes. XML cannot hold most controls even as references, so those are spelt out. */
export const escapeXml: Escape = (text) =>
  text.replace(/[&<>"\0-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]/g, (character) =>
    character in SHORT_ESCAPES ? `&#${character.charCodeAt(0)};` : (ENTITIES[character] ?? escapeOf(character)),
  );

/** The length of line at which a record of `size` bytes takes no more of the caller's data. */
export function limitFor(size: number): number {
  return size - CLOSING_ROOM;
}

/** The bytes that one text may take. Some are left over, so that a huge text does not crowd out the rest. */
function roomIn(line: Line, size: number): number {
  return limitFor(size) - (size >> 4) - Math.min(size >> 2, NESTING_ROOM) - line.length;
}

function writeIfPlain(line: Line, text: string): boolean {
  const length = lengthOf(text);
  line.reserve(length);
  const { bytes, end } = line;
  for (let index = 0; index < length; index++) {
    const code = codeAt(text, index);
    if (code < 0x20 || code > 0x7e) return false;
    bytes[end + index] = code;
  }
  line.end = end + length;
  return true;
}

/** The text escaped, and cut with a mark if it would take much more than `wantedRoom` bytes. */
export function escapedWithin(text: string, escaper: Escape, wantedRoom: number): string {
  const room = Math.max(wantedRoom, LEAST_ROOM);
  if (lengthOf(text) <= room) {
    const whole = escaper(text);
    if (Buffer.byteLength(whole) <= room) return whole;
  }
  // `fitted` counts bytes as JSON does, and markup can cost more.
  for (let allowed = room; ; allowed = Math.floor(allowed * 0.7)) {
    const escaped = escaper(fitted(text, allowed));
    if (Buffer.byteLength(escaped) <= room + 48 || allowed === 0) return escaped;
  }
}

/** Appends a caller's text to a record of at most `size` bytes. */
export function writeText(line: Line, text: string, escaper: Escape, size: number): void {
  const room = roomIn(line, size);
  if (lengthOf(text) * 6 > room) line.text(escapedWithin(text, escaper, room));
  else if (escaper === unescaped) line.text(text);
  else if (escaper !== escapeControls || lengthOf(text) > SHORT_TEXT || !writeIfPlain(line, text))
    line.text(escaper(text));
}
