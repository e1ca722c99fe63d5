import { codeAt, lengthOf } from '../../support/characters.js';
import { type Bytes, HAS_FAST_WRITE, type Line, SHORT_TEXT, viewOf } from '../../support/line.js';

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const HEX = Buffer.from('0123456789abcdef');

/** For each ASCII code: 0 if it stands as it is, else the letter that follows the backslash. */
const ESCAPES = new Uint8Array(0x80).fill(0x75, 0, 0x20);
for (const [character, letter] of ['""', '\\\\', '\bb', '\ff', '\nn', '\rr', '\tt', '\x7fu']) {
  ESCAPES[character.charCodeAt(0)] = letter.charCodeAt(0);
}

/** Appends a JSON string. Beyond what JSON demands, it escapes DEL, the C1 controls and U+2028 and U+2029. */
export function writeString(line: Line, text: string): void {
  const length = lengthOf(text);
  if (length > SHORT_TEXT) {
    writeLong(line, text);
    return;
  }
  line.reserve(SHORT_TEXT + 2);
  const { bytes } = line;
  let at = line.end;
  bytes[at++] = QUOTE;
  for (let index = 0; index < length; index++) {
    const code = codeAt(text, index);
    if (code < 0x20 || code > 0x7e || code === QUOTE || code === BACKSLASH) {
      line.end = at;
      writeCharacters(line, text, index);
      return;
    }
    bytes[at++] = code;
  }
  bytes[at++] = QUOTE;
  line.end = at;
}

/**
 * Sets the top bit of the first of four bytes that is a control or a quote (the first term), a backslash (the second),
 * or DEL or outside ASCII (the third). Bits above that one mean nothing.
 */
function flagsOf(word: number): number {
  const control = (word ^ 0x02020202) - 0x21212121;
  const backslash = (word ^ 0x5c5c5c5c) - 0x01010101;
  return (control | backslash | (word + 0x01010101)) & 0x80808080;
}

const PIECE_LENGTH = 8192;
const scratch = Buffer.allocUnsafeSlow(PIECE_LENGTH * 3 + 16) as Bytes;
const scratchView = viewOf(scratch);
const encoder = new TextEncoder();

/** Lets native code encode the text, which beats reading its characters, and escapes the bytes on their way to the line. */
function writeLong(line: Line, text: string): void {
  line.byte(QUOTE);
  let rest = text;
  while (lengthOf(rest) > PIECE_LENGTH) {
    const end = (rest.codePointAt(PIECE_LENGTH - 1) as number) > 0xffff ? PIECE_LENGTH - 1 : PIECE_LENGTH;
    writePiece(line, rest.slice(0, end));
    rest = rest.slice(end);
  }
  writePiece(line, rest);
  line.byte(QUOTE);
}

function writePiece(line: Line, text: string): void {
  const length =
    (HAS_FAST_WRITE ? scratch.utf8Write(text, 0, PIECE_LENGTH * 3) : encoder.encodeInto(text, scratch).written) | 0;
  // A control after the end stops the inner loop, which then needs no other test.
  scratch[length] = 0;
  line.reserve(lengthOf(text) * 6);
  const { bytes, view } = line;
  let at = line.end | 0;
  for (let index = 0; ; ) {
    let first: number;
    let second: number;
    do {
      first = scratchView.getInt32(index, true);
      second = scratchView.getInt32((index + 4) | 0, true);
      view.setInt32(at, first, true);
      view.setInt32((at + 4) | 0, second, true);
      first = flagsOf(first);
      second = flagsOf(second);
      index = (index + 8) | 0;
      at = (at + 8) | 0;
    } while ((first | second) === 0);
    const flags = first || second;
    const overshoot = (Math.clz32(flags & -flags) >> 3) + (first === 0 ? 1 : 5);
    index -= overshoot;
    at -= overshoot;
    if (index === length) break;

    let byte = scratch[index];
    if (byte < 0x80) {
      at = putEscape(bytes, at, byte);
      index++;
      continue;
    }
    for (; byte >= 0x80; byte = scratch[++index]) {
      if (byte === 0xc2 && scratch[index + 1] < 0xa0) {
        at = putEscape(bytes, at, scratch[++index]);
      } else if (byte === 0xe2 && scratch[index + 1] === 0x80 && (scratch[index + 2] & 0xfe) === 0xa8) {
        index += 2;
        at = putEscape(bytes, at, 0x2028 + (scratch[index] & 1));
      } else {
        bytes[at++] = byte;
      }
    }
  }
  line.end = at;
}

/** Finishes a short string that is not plain ASCII. */
function writeCharacters(line: Line, text: string, start: number): void {
  const length = lengthOf(text);
  line.reserve((length - start) * 6 + 1);
  const { bytes } = line;
  let at = line.end;
  for (let index = start; index < length; index++) {
    let code = codeAt(text, index);
    if (code < 0x80 && ESCAPES[code] === 0) {
      bytes[at++] = code;
      continue;
    }
    if (code < 0xa0 || (code & 0xfffe) === 0x2028) {
      at = putEscape(bytes, at, code);
      continue;
    }
    if ((code & 0xf800) === 0xd800) {
      code = text.codePointAt(index) as number;
      if (code > 0xffff) index++;
      else code = 0xfffd;
    }
    if (code < 0x800) {
      bytes[at++] = 0xc0 | (code >> 6);
    } else {
      if (code > 0xffff) {
        bytes[at++] = 0xf0 | (code >> 18);
        bytes[at++] = 0x80 | ((code >> 12) & 0x3f);
      } else {
        bytes[at++] = 0xe0 | (code >> 12);
      }
      bytes[at++] = 0x80 | ((code >> 6) & 0x3f);
    }
    bytes[at++] = 0x80 | (code & 0x3f);
  }
  bytes[at++] = QUOTE;
  line.end = at;
}

function putEscape(bytes: Bytes, at: number, code: number): number {
  const letter = code < 0x80 ? ESCAPES[code] : 0x75;
  bytes[at] = BACKSLASH;
  bytes[at + 1] = letter;
  if (letter !== 0x75) return at + 2;
  for (let digit = 0; digit < 4; digit++) bytes[at + 2 + digit] = HEX[(code >> (12 - digit * 4)) & 0xf];
  return at + 6;
}

/** The most that a character can take as JSON. */
function costOf(code: number): number {
  if (code < 0x80) return ESCAPES[code] === 0 ? 1 : ESCAPES[code] === 0x75 ? 6 : 2;
  if (code < 0xa0 || (code & 0xfffe) === 0x2028) return 6;
  return code < 0x800 ? 2 : code > 0xffff ? 4 : 3;
}

/** The text itself if it takes at most `room` bytes as JSON. Else as many whole characters as fit in `cutTo`, and a mark. */
export function fitted(text: string, room: number, cutTo = room): string {
  let cost = 2;
  let kept = 0;
  for (let index = 0; index < text.length; ) {
    const code = text.codePointAt(index) as number;
    index += code > 0xffff ? 2 : 1;
    cost += costOf(code);
    if (cost <= cutTo) kept = index;
    if (cost > room) return `${text.slice(0, kept)}[Truncated: ${text.length - kept} more characters]`;
  }
  return text;
}
