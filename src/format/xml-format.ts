import type { Entry } from '../record/entry.js';
import { LEVEL_NAMES } from '../record/levels.js';
import type { Source } from '../record/record.js';
import { Constant, type Line } from '../support/line.js';
import type { Format, FormatTarget } from './format.js';
import { Stamp } from './json/stamp.js';
import { origin } from './origin.js';
import { snapshotOf } from './snapshot.js';
import { escapeXml, limitFor, writeText } from './text/escapes.js';

const END = Constant.of('</record>\n');
const END_TAG_BYTES = '</field>'.length;

function writeAttribute(line: Line, name: string, value: string, size: number): void {
  line.text(` ${name}="`);
  writeText(line, value, escapeXml, size);
  line.text('"');
}

function writeSource(line: Line, source: Source, size: number): void {
  line.text('<source');
  writeAttribute(line, 'file', source.file, size);
  writeAttribute(line, 'line', String(source.line), size);
  if (source.function !== undefined) writeAttribute(line, 'function', source.function, size);
  line.text('/>');
}

/** Keys are attributes, since not every key is an XML name. Returns false once the record is full. */
function writeMembers(line: Line, members: object, size: number): boolean {
  const tag = Array.isArray(members) ? 'item' : 'field';
  const inner = size - END_TAG_BYTES;
  for (const [name, value] of Object.entries(members)) {
    if (line.length > limitFor(size) - 64) {
      line.text('<field name="[Truncated]">true</field>');
      return false;
    }
    line.text(`<${tag}`);
    if (tag === 'field') writeAttribute(line, 'name', name, inner);
    line.text('>');
    let hasRoom = true;
    if (typeof value === 'object' && value !== null) hasRoom = writeMembers(line, value, inner);
    else writeText(line, String(value), escapeXml, inner);
    line.text(`</${tag}>`);
    if (!hasRoom) return false;
  }
  return true;
}

/** `<record level="info" time="…" logger="shop.db"><message>paid</message><field name="order">7</field></record>` */
export class XmlFormat implements Format {
  readonly needsSource = false;
  readonly needsMicroseconds = false;
  private readonly stamps = LEVEL_NAMES.map(
    (level) => new Stamp((second) => `<record level="${level}" time="${new Date(second).toISOString().slice(0, -4)}`),
  );
  private readonly afterTime: Constant;

  constructor({ isRemote }: FormatTarget) {
    const sender = Object.entries(isRemote ? origin() : {}).map(
      ([name, value]) => ` ${name}="${escapeXml(String(value))}"`,
    );
    this.afterTime = Constant.of(`Z"${sender.join('')}`);
  }

  encode(line: Line, entry: Entry): void {
    const { size } = entry.rules;
    const { fields } = snapshotOf(entry);
    this.stamps[entry.rank].write(line, entry.time);
    line.constant(this.afterTime);
    if (entry.name !== '') writeAttribute(line, 'logger', entry.name, size);
    line.text('>');
    if (entry.showsSource && entry.source !== undefined) writeSource(line, entry.source, size);
    if (entry.message !== undefined) {
      line.text('<message>');
      writeText(line, entry.message, escapeXml, size);
      line.text('</message>');
    }
    writeMembers(line, fields, size);
    line.constant(END);
  }
}
