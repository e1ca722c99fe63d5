import { splitLabel } from '../../delivery/outbox/parcel.js';
import type { Format } from '../../format/format.js';
import { JsonFormat } from '../../format/json/json-format.js';
import type { Entry } from '../../record/entry.js';
import { withFallback } from './fallback.js';

/**
 * Puts a line for the transport before each record. It goes into the spool too, so a retry has the same one.
 * `plain` stands in when `format` throws.
 */
export function labelled(
  labelOf: (entry: Entry) => string,
  format: Format,
  plain: Format = new JsonFormat({ color: false, isRemote: true }),
): Format {
  const afterLabel = (body: Format): Format => ({
    needsSource: body.needsSource,
    needsMicroseconds: body.needsMicroseconds,
    encode(line, entry) {
      line.text(`${labelOf(entry)}\n`);
      body.encode(line, entry);
    },
  });
  return withFallback(afterLabel(format), afterLabel(plain));
}

export const withoutLabel = (record: Buffer): Buffer => splitLabel(record).body;
