import { StringDecoder } from 'node:string_decoder';

/** A longer line is passed on in pieces, so that a file with no line ends cannot fill the memory. */
const MAX_LINE_LENGTH = 16 * 1024 * 1024;

interface Decoder {
  write(bytes: Buffer): string;
  end(): string;
}

/** UTF-16 is known by its byte-order mark or, since logs start in ASCII, by one zero among the first two bytes. */
function decoderFor([first, second]: Buffer): Decoder {
  const isLittle = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const isBig = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0);
  if (!isLittle && !isBig) return new StringDecoder('utf8');
  const decoder = new TextDecoder(isLittle ? 'utf-16le' : 'utf-16be');
  return { write: (bytes) => decoder.decode(bytes, { stream: true }), end: () => decoder.decode() };
}

/** Files joined with `cat` have byte-order marks inside, and one truncated under its writer starts with zeros. */
function tidied(line: string): string {
  let end = line.length;
  while (line.charCodeAt(end - 1) === 0x0d) end--;
  let start = 0;
  while (line.charCodeAt(start) === 0xfeff || line.charCodeAt(start) === 0) start++;
  return start === 0 && end === line.length ? line : line.slice(start, end);
}

/** Turns the bytes of one file into lines, wherever they are cut. Broken bytes become U+FFFD. */
export class LineDecoder {
  private decoder: Decoder | undefined;
  private head = Buffer.alloc(0);
  private unfinished = '';

  write(bytes: Buffer): string[] {
    if (this.decoder !== undefined) return this.split(this.decoder.write(bytes));
    this.head = Buffer.concat([this.head, bytes]);
    if (this.head.length < 2) return [];
    this.decoder = decoderFor(this.head);
    return this.split(this.decoder.write(this.head));
  }

  /** The last line, if it has no line end. */
  end(): string[] {
    const last = tidied(this.unfinished + (this.decoder?.end() ?? this.head.toString()));
    return last === '' ? [] : [last];
  }

  private split(text: string): string[] {
    const lines = text.split('\n');
    lines[0] = this.unfinished + lines[0];
    this.unfinished = lines[lines.length - 1].length > MAX_LINE_LENGTH ? '' : (lines.pop() as string);
    for (let index = 0; index < lines.length; index++) lines[index] = tidied(lines[index]);
    return lines;
  }
}
