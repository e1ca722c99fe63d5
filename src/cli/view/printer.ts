import type { Format } from '../../format/format.js';
import { compileFormat } from '../../format/formats.js';
import { withoutCoreKeys } from '../../format/json/layer-writer.js';
import { patternObjection } from '../../format/pattern/pattern.js';
import { PrettyFormat } from '../../format/pretty/pretty-format.js';
import { jsonOf } from '../../format/snapshot.js';
import { escapeControls } from '../../format/text/escapes.js';
import { blankEntry, type Entry, type ValueRules } from '../../record/entry.js';
import { coreKeys } from '../../record/key.js';
import { LEVEL_NAMES, LEVEL_NUMBERS } from '../../record/levels.js';
import { Line } from '../../support/line.js';
import { didYouMean } from '../../support/suggest.js';
import type { ParsedRecord } from '../parse/parsed.js';
import { UsageError } from '../usage.js';
import type { Item } from './item.js';
import { rankIn } from './where.js';

/** What is in a file has been through its logger's limits. Only the depth matters here, for the sake of the stack. */
const RULES: ValueRules = { depth: 200, breadth: 2 ** 30, size: 2 ** 30, redaction: undefined };
const FORMATS = ['pretty', 'json', 'pino', 'logfmt', 'xml', 'raw'];

/** The logger's own `pino` format would put in the viewer's process and host. */
const pinoAsRead: Format = {
  needsSource: false,
  needsMicroseconds: false,
  encode(line, { rank, time, name, source, message, callFields = {} }) {
    const core = coreKeys('level', 'time', 'msg') | (name ? coreKeys('name') : 0) | (source ? coreKeys('source') : 0);
    const { pid, hostname, ...fields } = withoutCoreKeys(callFields, core);
    const head = { level: LEVEL_NUMBERS[rank], time: Math.floor(time), pid, hostname, name: name || undefined, source };
    line.text(`${jsonOf({ ...head, ...fields, msg: message }, RULES)}\n`);
  },
};

/** Undefined for `raw`. */
function formatFor(name: string, color: boolean, isUtc: boolean): Format | undefined {
  const target = { color, isRemote: false };
  if (name === 'raw') return undefined;
  if (name === 'pino') return pinoAsRead;
  if (name === 'pretty') return new PrettyFormat({ color, isUtc, showsDate: true, asides: ['pid', 'hostname'] });
  if (name === 'json' || name === 'logfmt' || name === 'xml') return compileFormat(name, target);
  if (!name.includes('{')) {
    throw new UsageError(
      `--format: "${name}" is not a format.${didYouMean(name, FORMATS)} Formats: ${FORMATS.join(', ')}, or a pattern such as "{time} {message}".`,
    );
  }
  const objection = patternObjection({ pattern: name });
  if (objection !== undefined) throw new UsageError(`--format ${objection}`);
  return compileFormat({ pattern: name }, target);
}

/** Tabs stay, and colours are dropped. Any other control is spelt out. */
function neutralised(text: string): string {
  if (escapeControls(text) === text) return text;
  return text
    .replace(/\x1b\[[\d;]*m/g, '')
    .split('\t')
    .map(escapeControls)
    .join('\t');
}

/** Resolves once the bytes are gone, so a slow reader slows the reading. Errors are the command frame's to handle. */
export function writeOut(bytes: Uint8Array | string): Promise<void> {
  return new Promise((resolve) => process.stdout.write(bytes, (error) => error || resolve()));
}

export class Printer {
  private readonly format: Format | undefined;
  private readonly isPretty: boolean;
  private readonly line = new Line(256 * 1024);

  constructor(formatName: string, color: boolean, isUtc: boolean) {
    this.format = formatFor(formatName, color, isUtc);
    this.isPretty = formatName === 'pretty';
  }

  async print(items: readonly Item[]): Promise<void> {
    const { line, format } = this;
    if (items.length === 0) return;
    line.reset();
    if (format instanceof PrettyFormat) for (const { record } of items) format.makeRoomFor(record?.name ?? '');
    for (const { text, record, time } of items) {
      if (record !== undefined && format !== undefined) {
        format.encode(line, this.entryFor(record, time));
      } else {
        line.text(neutralised(text));
        line.byte(0x0a);
      }
    }
    await writeOut(line.bytes.subarray(line.start, line.end));
  }

  private entryFor(record: ParsedRecord, nearestTime: number): Entry {
    // Only `pretty` can leave the time blank.
    const standIn = this.isPretty ? Number.NaN : Math.max(nearestTime, 0);
    const entry = blankEntry(rankIn(record), record.time ?? standIn);
    entry.name = record.name ?? '';
    entry.message = record.message;
    entry.callFields = record.fields;
    entry.source = record.source;
    entry.showsSource = true;
    entry.rules = RULES;
    // The fields are plain data already, and `pretty` bounds their depth itself, so it needs no copy.
    if (this.isPretty) {
      entry.snapshot = { level: LEVEL_NAMES[entry.rank], message: '', time: entry.time, fields: record.fields };
    }
    return entry;
  }
}
