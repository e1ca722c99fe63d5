import { escapeControls } from '../text/escapes.js';

const CUT_MARK = '…';
const CUT_MARK_BYTES = 3;

/** Spells out every control character but newline and tab, which a frame with a length can carry. */
export function escapeKeepingLines(text: string): string {
  return text.replace(/[\0-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029]/g, escapeControls);
}

/** A field of the header: printable ASCII, and `-` for none. */
export function headerField(text: string, longest: number): string {
  return text.slice(0, longest).replace(/[^!-~]/g, '_') || '-';
}

/** The text, cut between characters and marked if it takes more than `room` bytes. */
export function cutTo(text: string, room: number): string {
  if (text.length * 3 <= room || Buffer.byteLength(text) <= room) return text;
  if (room < CUT_MARK_BYTES) return '';
  const { read } = new TextEncoder().encodeInto(text, new Uint8Array(room - CUT_MARK_BYTES));
  return text.slice(0, read) + CUT_MARK;
}
