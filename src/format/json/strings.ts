import { type Bytes, type Line, SHORT_TEXT, viewOf } from '../../support/line.js';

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
  const { length } = text;
  line.reserve(length * 3 + 2);
  const { bytes } = line;
  let at = line.end;
  bytes[at++] = QUOTE;
  if (length > SHORT_TEXT) {
    writeLong(line, text, at);
    return;
  }
  for (let index = 0; index < length; index++) {
    const code = text.charCodeAt(index);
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

/** Whether any of four bytes is a control, a quote, a backslash, DEL or outside ASCII: each term sets a top bit. */
function needsCare(word: number): boolean {
  const quote = (word ^ 0x22222222) - 0x01010101;
  const backslash = (word ^ 0x5c5c5c5c) - 0x01010101;
  return ((word | (word - 0x20202020) | (word + 0x01010101) | quote | backslash) & 0x80808080) !== 0;
}

/** Lets native code encode the text, then checks the bytes four at a time: quicker than a regular expression. */
function writeLong(line: Line, text: string, start: number): void {
  const { bytes, view } = line;
  const end = start + bytes.utf8Write(text, start, text.length * 3);
  // Spaces after the end, so that the last word can be checked whole.
  view.setInt32(end, 0x20202020);
  let at = start;
  while (at < end && !needsCare(view.getInt32(at, true))) at += 4;
  if (at < end) {
    line.end = at;
    writeEscapedBytes(line, bytes, at, end);
    return;
  }
  bytes[end] = QUOTE;
  line.end = end + 1;
}

let scratch = Buffer.allocUnsafeSlow(4096);
let scratchView = viewOf(scratch);

/** Writes again, with escapes, UTF-8 that already lies at the line's end. */
function writeEscapedBytes(line: Line, source: Bytes, start: number, end: number): void {
  const length = end - start;
  if (length + 4 > scratch.length) {
    scratch = Buffer.allocUnsafeSlow(length * 2);
    scratchView = viewOf(scratch);
  }
  const from = scratch;
  const fromView = scratchView;
  source.copy(from, 0, start, end);
  line.reserve(length * 6 + 1);
  const { bytes, view } = line;
  let at = line.end;
  let index = 0;
  while (index < length) {
    const word = fromView.getInt32(index, true);
    if (index + 4 <= length && !needsCare(word)) {
      view.setInt32(at, word, true);
      at += 4;
      index += 4;
      continue;
    }
    for (const stop = Math.min(index + 4, length); index < stop; index++) {
      const byte = from[index];
      if (byte < 0x80) {
        if (ESCAPES[byte] === 0) bytes[at++] = byte;
        else at = putEscape(bytes, at, byte);
      } else if (byte === 0xc2 && from[index + 1] < 0xa0) {
        at = putEscape(bytes, at, from[++index]);
      } else if (byte === 0xe2 && from[index + 1] === 0x80 && (from[index + 2] & 0xfe) === 0xa8) {
        index += 2;
        at = putEscape(bytes, at, 0x2028 + (from[index] & 1));
      } else {
        bytes[at++] = byte;
      }
    }
  }
  bytes[at++] = QUOTE;
  line.end = at;
}

/** Finishes a short string that is not plain ASCII. */
function writeCharacters(line: Line, text: string, start: number): void {
  const { length } = text;
  line.reserve((length - start) * 6 + 1);
  const { bytes } = line;
  let at = line.end;
  for (let index = start; index < length; index++) {
    let code = text.charCodeAt(index);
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
