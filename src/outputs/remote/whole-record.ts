import type { Format } from '../../format/format.js';
import { FieldWriter } from '../../format/json/field-writer.js';
import { writeSource } from '../../format/json/json-format.js';
import { type Origin, origin } from '../../format/origin.js';
import { coreKeys } from '../../record/key.js';
import { LEVEL_NAMES } from '../../record/levels.js';
import type { LogRecord } from '../../record/record.js';

export interface WholeRecord extends LogRecord, Origin {}

const MESSAGE_KEY = coreKeys('msg');

/** A `WholeRecord` as JSON, for outputs that take records apart again: unlike in a `json` line, no field can clash. */
export function wholeRecordFormat(): Format {
  const writer = new FieldWriter();
  const sender = JSON.stringify(origin()).slice(1, -1);
  return {
    needsSource: false,
    needsMicroseconds: false,
    encode(line, entry) {
      writer.begin(entry.rules);
      line.text(`{"time":${entry.time},"level":"${LEVEL_NAMES[entry.rank]}",${sender}`);
      if (entry.name !== '') {
        line.text(',"name":');
        writer.text(line, entry.name);
      }
      if (entry.showsSource && entry.source !== undefined) writeSource(line, entry.source);
      line.text(',"message":');
      writer.text(line, entry.message ?? '');
      line.text(',"fields":');
      const before = line.length;
      writer.fields(line, entry, entry.messageIsField ? MESSAGE_KEY : 0);
      // The first field's comma becomes the brace.
      if (line.length > before) line.bytes[line.start + before] = 0x7b;
      else line.byte(0x7b);
      line.text('}}\n');
    },
  };
}
