import { closeSync, openSync, readSync } from 'node:fs';
import { codeOf, messageOf } from '../support/problem.js';
import { Diagnostics, quoted } from './diagnostics.js';
import { MAX_BYTES, TOO_LARGE } from './limits.js';

/** A config's text, with LF line ends and no byte-order mark. */
export interface ConfigSource {
  /** What messages call it. */
  readonly file: string;
  readonly text: string;
  readonly diagnostics: Diagnostics;
  /** Why a value cannot be trusted, if it holds bytes that could not be decoded. In a comment they do no harm. */
  damageIn(value: string): string | undefined;
}

/** Reads one byte more than is allowed, however large or endless the file is. */
export function readBytes(path: string): Buffer {
  const buffer = Buffer.allocUnsafe(MAX_BYTES + 1);
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    let length = 0;
    for (let count = 1; count > 0 && length < buffer.length; length += count) {
      count = readSync(descriptor, buffer, length, buffer.length - length, null);
    }
    return Buffer.from(buffer.subarray(0, length));
  } catch (cause) {
    const error = new Error(`${path}: The file cannot be read: ${messageOf(cause)}`, { cause });
    throw Object.assign(error, { code: codeOf(cause) });
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** By a byte-order mark, or by the zeros round the first character, which is ASCII in every syntax. */
function markedEncoding(bytes: Buffer): string | undefined {
  const start = bytes.toString('latin1', 0, 4);
  if (/^(\xff\xfe|[^\0]\0)\0\0|^\0\0(\xfe\xff|\0[^\0])/.test(start)) return 'utf-32';
  if (/^(\xff\xfe|[^\0]\0)/.test(start)) return 'utf-16le';
  if (/^(\xfe\xff|\0[^\0])/.test(start)) return 'utf-16be';
  return start.startsWith('\xef\xbb\xbf') ? 'utf-8' : undefined;
}

function declaredEncoding(bytes: Buffer): string | undefined {
  const name = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']*)["']/i.exec(bytes.toString('latin1', 0, 500))?.[1].trim();
  // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
  return !name || /^(utf|unicode|ucs)/i.test(name) ? undefined : name.replace(/^latin-1$/i, 'latin1');
}

function decodes(bytes: Buffer, encoding: string): boolean {
  try {
    new TextDecoder(encoding, { fatal: true }).decode(bytes);
    return true;
  } catch {
    return false;
  }
}

function sourceOf(file: string, rawText: string, failedEncoding?: string): ConfigSource {
  const text = rawText.replace(/^\ufeff+/, '').replace(/\r\n?/g, '\n');
  const damage = `There are bytes here that are not valid ${failedEncoding}. Save the file as UTF-8.`;
  return {
    file,
    text,
    diagnostics: new Diagnostics(file, text),
    damageIn: (value) => (failedEncoding !== undefined && value.includes('\ufffd') ? damage : undefined),
  };
}

export function decode(input: string | Uint8Array, file: string): ConfigSource {
  const refuse = (message: string): never => new Diagnostics(file, '').stop(0, message);
  if (input.length > MAX_BYTES || Buffer.byteLength(input) > MAX_BYTES) refuse(TOO_LARGE);
  if (typeof input === 'string') return sourceOf(file, input);

  const bytes = Buffer.from(input.buffer, input.byteOffset, input.length);
  const marked = markedEncoding(bytes);
  const declared = marked === undefined ? declaredEncoding(bytes) : undefined;
  const encoding = marked ?? declared ?? 'utf-8';
  if (!decodes(Buffer.alloc(0), encoding)) {
    refuse(`The encoding ${quoted(encoding)} is not supported. Save the file as UTF-8.`);
  }

  const text = new TextDecoder(encoding).decode(bytes);
  const source = sourceOf(file, text, decodes(bytes, encoding) ? undefined : encoding.toUpperCase());
  if (declared !== undefined && decodes(bytes, 'utf-8') && bytes.toString() !== text) {
    source.diagnostics.warn(0, `The file is read as ${quoted(declared)}, as it declares, but it looks like UTF-8.`);
  }
  return source;
}
