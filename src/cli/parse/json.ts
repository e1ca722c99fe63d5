import type { Fields } from '../../record/record.js';
import { recordFromLog4go } from './log4go.js';
import { recordFromObject } from './object.js';
import type { ParsedRecord } from './parsed.js';
import { noteShape, parseKnownShape } from './shapes.js';

/** A thrown error costs more than ten good lines, so text that is plainly no object is not tried. */
const OBJECT_START = /^\{\s*["}]/;
const OPEN_BRACE = 0x7b;
const DEEPEST_LOOK = 32;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|[-\d][-+.\deE]*/g;

const losesDigits = (token: string): boolean => /^-?\d{16,}$/.test(token) && String(Number(token)) !== token;

function mayBeRounded(value: unknown, depth: number): boolean {
  if (typeof value === 'number') return Math.abs(value) > Number.MAX_SAFE_INTEGER;
  if (typeof value !== 'object' || value === null) return false;
  if (depth > DEEPEST_LOOK) return true;
  if (Array.isArray(value)) return value.some((item) => mayBeRounded(item, depth + 1));
  for (const key in value) if (mayBeRounded((value as Fields)[key], depth + 1)) return true;
  return false;
}

/** Like `JSON.parse`, but an integer that a double would round, such as a 64-bit id, becomes its digits as text. */
export function parseExactly(text: string): unknown {
  const value: unknown = JSON.parse(text);
  if (!mayBeRounded(value, 0)) return value;
  return JSON.parse(text.replace(STRING_OR_NUMBER, (token) => (losesDigits(token) ? `"${token}"` : token)));
}

/** Any JSON object: ours, pino's, log4go's or another logger's. Undefined for any other text. */
export function parseJson(text: string): ParsedRecord | undefined {
  const known = text.charCodeAt(0) === OPEN_BRACE ? parseKnownShape(text) : undefined;
  if (known !== undefined || !OBJECT_START.test(text)) return known;
  let object: Fields;
  try {
    object = parseExactly(text) as Fields;
  } catch {
    return undefined;
  }
  if (object.Level === undefined) noteShape(text, object);
  return recordFromLog4go(object) ?? recordFromObject(object);
}
