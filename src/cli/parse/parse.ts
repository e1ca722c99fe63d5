import { parseJson } from './json.js';
import { parseLogfmt } from './logfmt.js';
import type { ParsedRecord } from './parsed.js';
import { parseSyslog } from './syslog.js';

/** Tells JSON, syslog and logfmt apart. Takes one record without its line end; undefined means plain text. */
export function parseRecord(text: string): ParsedRecord | undefined {
  return text.charCodeAt(0) === 0x7b ? parseJson(text) : (parseSyslog(text) ?? parseLogfmt(text));
}
