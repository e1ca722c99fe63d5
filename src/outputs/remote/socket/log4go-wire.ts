import type { Format } from '../../../format/format.js';
import { log4goSource } from '../../../format/pattern/log4go-syntax.js';
import { messageText } from '../../../format/snapshot.js';
import { goLayout } from '../../../format/time/go-layout.js';
import { formatTime } from '../../../format/time/layout.js';
import { workingDirectory } from '../../../support/working-directory.js';

/** log4go's number for each level, by rank. Its TRACE is above its DEBUG. */
const LEVELS = [0, 1, 3, 2, 4, 5, 6, 7];
const SHORT_ESCAPES: Record<string, string> = { '"': '\\"', '\\': '\\\\', '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** As Go's encoding/json writes a string. */
function quoted(text: string): string {
  const escaped = text.replace(
    /["\\\0-\x1f<>&\u2028\u2029]/g,
    (character) => SHORT_ESCAPES[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  return `"${escaped}"`;
}

/** What log4go's socket writer sends: JSON objects with nothing between them, and with no place for fields. */
export function log4goWire(hasCategory: boolean): Format {
  const layout = goLayout('2006-01-02T15:04:05.999999999Z07:00');
  const directory = workingDirectory();
  return {
    needsSource: true,
    needsMicroseconds: true,
    encode(line, entry) {
      const source = entry.source === undefined ? '' : log4goSource(entry.source, directory);
      line.text(`{"Level":${LEVELS[entry.rank]},"Created":"${formatTime(layout, entry.time)}"`);
      line.text(`,"Source":${quoted(source)},"Message":${quoted(messageText(entry))}`);
      line.text(hasCategory ? `,"Category":${quoted(entry.name)}}` : '}');
    },
  };
}
