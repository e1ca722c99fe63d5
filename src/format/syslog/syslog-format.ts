import { basename, extname } from 'node:path';
import type { Entry } from '../../record/entry.js';
import { Line } from '../../support/line.js';
import type { Format } from '../format.js';
import { origin } from '../origin.js';
import { messageText, snapshotOf } from '../snapshot.js';
import { type Escape, escapeControls } from '../text/escapes.js';
import { PairWriter } from '../text/pair-writer.js';
import { goLayout } from '../time/go-layout.js';
import { formatTime } from '../time/layout.js';
import { type Facility, prioritiesOf, type Severities } from './priority.js';
import { addParameters, element, type Parameter } from './structured-data.js';
import { cutTo, escapeKeepingLines, headerField } from './text.js';

/** 32473 is the enterprise number that is set aside for those who have none. */
const DEFAULT_ID = 'fields@32473';
const BOM = '\ufeff';

interface SyslogSettings {
  readonly rfc: 5424 | 3164;
  /** True for a line among others. False for a message that a transport will frame. */
  readonly isLine: boolean;
  /** Whether the frame can carry them. */
  readonly keepsNewlines?: boolean | undefined;
  readonly facility?: Facility | undefined;
  readonly severities?: Severities | undefined;
  readonly tag?: string | undefined;
  readonly structuredDataId?: string | undefined;
  readonly bom?: boolean | undefined;
  readonly maxSize?: number | undefined;
  readonly omitsHost?: boolean | undefined;
  /** Makes the message part, fields and all. */
  readonly body?: Format | undefined;
}

function programName(): string {
  const main = process.argv[1] ?? '';
  return basename(main, extname(main)) || 'node';
}

/** `<14>1 2024-03-07T09:05:03.123Z web1 shop 4711 shop.db [fields@32473 order="7"] paid`, or the like in RFC 3164. */
export class SyslogFormat implements Format {
  readonly needsSource: boolean;
  readonly needsMicroseconds: boolean;
  private readonly settings: SyslogSettings;
  private readonly priorities: number[];
  private readonly escaper: Escape;
  /** What stands between the time and the parts that vary. */
  private readonly sender: string;
  private readonly scratch = new Line(1024);
  private readonly pairs = new PairWriter();
  private readonly localTime = goLayout('Jan _2 15:04:05');
  private stampedTime = Number.NaN;
  private stamp = '';

  constructor(settings: SyslogSettings) {
    const { rfc, facility, severities, tag = programName(), omitsHost, keepsNewlines, body } = settings;
    const { host, pid } = origin();
    this.settings = settings;
    this.needsSource = body?.needsSource ?? false;
    this.needsMicroseconds = body?.needsMicroseconds ?? false;
    this.priorities = prioritiesOf(facility, severities);
    this.escaper = keepsNewlines ? escapeKeepingLines : escapeControls;
    const shortHost = omitsHost ? '' : ` ${headerField(host.split('.')[0], 255)}`;
    this.sender =
      rfc === 5424
        ? ` ${headerField(host, 255)} ${headerField(tag, 48)} ${pid} `
        : `${shortHost} ${tag.slice(0, 32).replace(/[^\w.-]/g, '_')}[${pid}]: `;
  }

  encode(line: Line, entry: Entry): void {
    const { rfc, isLine, maxSize = Number.POSITIVE_INFINITY } = this.settings;
    const size = Math.min(maxSize, entry.rules.size - 1);
    const head = `<${this.priorities[entry.rank]}>${this.stampOf(entry.time)}${this.sender}`;
    line.text(head);
    if (rfc === 5424) this.rest5424(line, entry, size - head.length);
    else line.text(cutTo(this.bodyOf(entry) ?? this.messageWithPairs(entry), size - head.length));
    if (isLine) line.byte(0x0a);
  }

  private stampOf(time: number): string {
    if (time === this.stampedTime) return this.stamp;
    this.stampedTime = time;
    if (this.settings.rfc === 3164) {
      this.stamp = formatTime(this.localTime, time);
    } else {
      // The grammar has no place for a year of more than four digits.
      const iso = new Date(Math.floor(time)).toISOString();
      this.stamp = iso.length === 24 ? `1 ${iso}` : '1 -';
    }
    return this.stamp;
  }

  private rest5424(line: Line, entry: Entry, room: number): void {
    const { structuredDataId = DEFAULT_ID, bom } = this.settings;
    const messageId = headerField(entry.name, 32);
    const body = this.bodyOf(entry);
    const text = body ?? this.escaper(messageText(entry));
    // A receiver would take a caller's leading mark for ours.
    const message = bom || text.startsWith(BOM) ? BOM + text : text;
    const left = room - messageId.length - 2;
    // When both cannot be whole, the message and the fields have half each.
    const dataRoom = left - Math.min(Buffer.byteLength(message), left >> 1);
    const data = body === undefined ? element(structuredDataId, this.parametersOf(entry), dataRoom) : '-';
    line.text(`${messageId} ${data}`);
    if (text !== '') line.text(` ${cutTo(message, left - Buffer.byteLength(data))}`);
  }

  private parametersOf(entry: Entry): Parameter[] {
    const { threadId } = origin();
    const parameters: Parameter[] = [];
    if (threadId !== 0) addParameters(parameters, { threadId }, this.escaper);
    if (entry.showsSource) addParameters(parameters, { source: entry.source }, this.escaper);
    addParameters(parameters, snapshotOf(entry).fields, this.escaper);
    return parameters;
  }

  private bodyOf(entry: Entry): string | undefined {
    const { body } = this.settings;
    if (body === undefined) return undefined;
    this.scratch.reset();
    body.encode(this.scratch, entry);
    return this.escaper(this.scratch.toString().replace(/\r?\n$/, ''));
  }

  private messageWithPairs(entry: Entry): string {
    const { threadId } = origin();
    this.scratch.reset();
    this.pairs.begin(entry.rules);
    if (entry.name !== '') {
      this.scratch.text(' logger=');
      this.pairs.plain(this.scratch, entry.name);
    }
    if (threadId !== 0) this.scratch.text(` threadId=${threadId}`);
    this.pairs.fields(this.scratch, entry, 0);
    return this.escaper(messageText(entry) + this.scratch.toString());
  }
}
