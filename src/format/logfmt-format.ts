import type { Entry } from '../record/entry.js';
import { coreKeys } from '../record/key.js';
import { LEVEL_NAMES } from '../record/levels.js';
import type { Fields } from '../record/record.js';
import { Constant, type Line } from '../support/line.js';
import type { Format, FormatTarget } from './format.js';
import { SOURCE_KEY } from './json/json-format.js';
import { Stamp } from './json/stamp.js';
import { origin } from './origin.js';
import type { Label } from './text/labels.js';
import { PairWriter, TRUNCATED_PAIR } from './text/pair-writer.js';

const LOGGER = Constant.of(' logger=');
const MESSAGE = Constant.of(' msg=');

/** logfmt has no nesting: objects become dotted keys, and arrays a quoted text of JSON. */
class FlatWriter extends PairWriter {
  /** Appends plain data that needs no redaction. Returns false once the record is full. */
  flat(line: Line, name: string, value: unknown): boolean {
    const isComposite = typeof value === 'object' && value !== null;
    const keys = isComposite && !Array.isArray(value) ? Object.keys(value) : [];
    if (keys.length > 0) return keys.every((key) => this.flat(line, `${name}.${key}`, (value as Fields)[key]));
    const { bytes } = this.labels.of(name);
    if (line.length + bytes.length > this.innerLimit) {
      line.constant(TRUNCATED_PAIR);
      this.wasCut = true;
      return false;
    }
    line.constant(bytes);
    this.plain(line, isComposite ? JSON.stringify(value) : value);
    return true;
  }

  protected override pair(line: Line, label: Label, value: unknown): void {
    if (typeof value !== 'object' || value === null) {
      super.pair(line, label, value);
      return;
    }
    const before = line.length;
    this.member(line, value, label.key, this.rules.redaction?.paths, 0);
    const json = line.toString(before);
    line.rewind(before);
    this.flat(line, label.name, JSON.parse(json));
  }
}

/** `time=2024-03-07T09:05:03.123Z level=info logger=shop.db msg=paid order=7` */
export class LogfmtFormat implements Format {
  readonly needsSource = false;
  readonly needsMicroseconds = false;
  private readonly writer = new FlatWriter();
  private readonly stamp = new Stamp((second) => `time=${new Date(second).toISOString().slice(0, -4)}`);
  private readonly afterTime: Constant[];
  private readonly core: number;

  constructor({ isRemote }: FormatTarget) {
    const { host, pid, threadId } = origin();
    const sender = isRemote
      ? ` host=${/^[\w.-]+$/.test(host) ? host : JSON.stringify(host)} pid=${pid} threadId=${threadId}`
      : '';
    this.afterTime = LEVEL_NAMES.map((level) => Constant.of(`Z level=${level}${sender}`));
    this.core = coreKeys('level', 'time', 'logger', 'msg') | (isRemote ? coreKeys('host', 'pid', 'threadId') : 0);
  }

  encode(line: Line, entry: Entry): void {
    const { writer } = this;
    let { core } = this;
    writer.begin(entry.rules);
    this.stamp.write(line, entry.time);
    line.constant(this.afterTime[entry.rank]);
    if (entry.name !== '') {
      line.constant(LOGGER);
      writer.plain(line, entry.name);
    }
    if (entry.showsSource && entry.source !== undefined) {
      const { file, line: lineNumber, function: caller } = entry.source;
      writer.flat(line, 'source', { file, line: lineNumber, ...(caller !== undefined && { function: caller }) });
      core |= SOURCE_KEY;
    }
    if (entry.message !== undefined) {
      line.constant(MESSAGE);
      writer.plain(line, entry.message);
    }
    writer.fields(line, entry, core);
    line.byte(0x0a);
  }
}
