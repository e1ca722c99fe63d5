import type { Format } from '../../format/format.js';
import { entryOf, messageText, snapshotOf } from '../../format/snapshot.js';
import type { Entry } from '../../record/entry.js';
import { LEVEL_NAMES } from '../../record/levels.js';
import type { Fields } from '../../record/record.js';
import type { Line } from '../../support/line.js';
import { messageOf } from '../../support/problem.js';

function readableFields(entry: Entry): Fields {
  try {
    return snapshotOf(entry).fields;
  } catch {
    return {};
  }
}

/**
 * The logger replaces a record that cannot be formatted with a plain JSON line, which is no use to a protocol with
 * a shape of its own. This writes it with `plain` instead, and says why in a field.
 */
export function withFallback(format: Format, plain: Format = format): Format {
  return {
    needsSource: format.needsSource,
    needsMicroseconds: format.needsMicroseconds,
    encode(line, entry) {
      try {
        format.encode(line, entry);
      } catch (error) {
        const { rank, time, name, loggedAt, rules } = entry;
        const fields = { ...readableFields(entry), formatError: messageOf(error) };
        const record = { level: LEVEL_NAMES[rank], time, name, message: messageText(entry), fields };
        line.rewind(0);
        plain.encode(line, entryOf(record, loggedAt, rules));
      }
    },
  };
}

/**
 * With the stack almost full even the fallback can fail, and the logger's line, `{"level":…`, comes after all.
 * A transport that takes records apart would fail on it for ever.
 */
export function isPlainJson({ bytes, start }: Line): boolean {
  return bytes[start] === 0x7b && bytes[start + 2] === 0x6c;
}
