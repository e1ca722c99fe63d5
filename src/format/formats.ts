import type { LogRecord } from '../record/record.js';
import { about, callback, type Infer, oneOf, refined, union } from '../support/schema.js';
import type { Format, FormatTarget } from './format.js';
import { JsonFormat } from './json/json-format.js';
import { PinoFormat } from './json/pino-format.js';
import { patternShape } from './pattern/pattern-shape.js';
import { takeSnapshot } from './snapshot.js';

// Loaded on first use: most services write JSON alone.
const textFormats = (): typeof import('./text-formats.js') => require('./text-formats.js');

const NAMED_FORMATS = {
  json: (target: FormatTarget): Format => new JsonFormat(target),
  pino: (): Format => new PinoFormat(),
  pretty: ({ color }: FormatTarget): Format => new (textFormats().PrettyFormat)({ color }),
  logfmt: (target: FormatTarget): Format => new (textFormats().LogfmtFormat)(target),
  xml: (target: FormatTarget): Format => new (textFormats().XmlFormat)(target),
  syslog: (): Format => new (textFormats().SyslogFormat)({ rfc: 5424, isLine: true }),
};

export type FormatName = keyof typeof NAMED_FORMATS;
export const FORMAT_NAMES = Object.keys(NAMED_FORMATS) as FormatName[];

/** Returns the text of one record. A newline is added unless it ends with one. */
type FormatFunction = (record: LogRecord) => string;

export const formatSchema = about(
  'How records are written.',
  union(
    oneOf(FORMAT_NAMES),
    refined(patternShape, (setting) => textFormats().patternObjection(setting)),
    callback<FormatFunction>(),
  ),
);
export type FormatSetting = Infer<typeof formatSchema>;

export function defaultFormat(isTerminal: boolean): FormatSetting {
  return isTerminal ? 'pretty' : 'json';
}

function functionFormat(render: FormatFunction): Format {
  return {
    needsSource: false,
    needsMicroseconds: false,
    encode(line, entry) {
      const text: unknown = render(takeSnapshot(entry));
      if (typeof text !== 'string') throw new TypeError(`the function returned ${typeof text}, not text`);
      line.text(text);
      if (!text.endsWith('\n')) line.byte(0x0a);
    },
  };
}

export function compileFormat(setting: FormatSetting, target: FormatTarget): Format {
  if (typeof setting === 'function') return functionFormat(setting);
  return typeof setting === 'string'
    ? NAMED_FORMATS[setting](target)
    : textFormats().compilePattern(setting, target.color);
}
