import type { Fields } from '../../record/record.js';
import { recordFromLog4go } from './log4go.js';
import { recordFromObject } from './object.js';
import type { ParsedRecord } from './parsed.js';

/** A thrown error costs more than ten good lines, so text that is plainly no object is not tried. */
const OBJECT_START = /^\{\s*["}]/;
const LONG_NUMBER = /[:,[]\s?-?\d{16}/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|[-\d][-+.\deE]*/g;

const losesDigits = (token: string): boolean => /^-?\d{16,}$/.test(token) && String(Number(token)) !== token;

/** Like `JSON.parse`, but an integer that a double would round, such as a 64-bit id, becomes its digits as text. */
export function parseExactly(text: string): unknown {
  const value: unknown = JSON.parse(text);
  if (!LONG_NUMBER.test(text)) return value;
  return JSON.parse(text.replace(STRING_OR_NUMBER, (token) => (losesDigits(token) ? `"${token}"` : token)));
}

/** Any JSON object: ours, pino's, log4go's or another logger's. Undefined for any other text. */
export function parseJson(text: string): ParsedRecord | undefined {
  if (!OBJECT_START.test(text)) return undefined;
  let object: Fields;
  try {
    object = parseExactly(text) as Fields;
  } catch {
    return undefined;
  }
  return recordFromLog4go(object) ?? recordFromObject(object);
}
