import type { Fields } from '../../record/record.js';
import { parseJson } from '../parse/json.js';
import { parseRecord } from '../parse/parse.js';
import { blankRecord, type ParsedRecord } from '../parse/parsed.js';
import type { Counters } from './counters.js';
import { decodeFrame } from './framer.js';
import type { Sink } from './sink.js';

const LONGEST_NAME = 1024;

/** What the collector knows of a sender, as opposed to what the sender claims. */
export interface Sender {
  readonly address: string;
  /** The common name of a verified client certificate. */
  readonly certificate?: string | undefined;
}

/** Moves a sender's own field out of the way of one that only the collector may set. */
function setAside(fields: Fields, name: string): void {
  let free = `_${name}`;
  while (Object.hasOwn(fields, free)) free = `_${free}`;
  fields[free] = fields[name];
  fields[name] = undefined;
}

/** The logger remembers thousands of names, so none may be huge, or be a slice that keeps a huge frame alive. */
function boundName(record: ParsedRecord): void {
  const { name, fields } = record;
  if (name === undefined) return;
  record.name = Buffer.from(name.slice(0, LONGEST_NAME)).toString();
  if (name.length <= LONGEST_NAME) return;
  if (fields.logger !== undefined) setAside(fields, 'logger');
  fields.logger = name;
}

/** Turns what arrives into records, and marks each with its sender. */
export class Intake {
  private readonly sink: Sink;
  private readonly counters: Counters;

  constructor(sink: Sink, counters: Counters) {
    this.sink = sink;
    this.counters = counters;
  }

  /** `size` is about the length of the record as text. */
  record(record: ParsedRecord, sender: Sender, size: number): void {
    const { fields } = record;
    if (Math.max(size, record.name?.length ?? 0) > LONGEST_NAME) boundName(record);
    if (fields.sender !== undefined) setAside(fields, 'sender');
    if (fields.senderCert !== undefined) setAside(fields, 'senderCert');
    fields.sender = sender.address;
    if (sender.certificate !== undefined) fields.senderCert = sender.certificate;
    this.counters.records++;
    this.sink.write(record, size);
  }

  text(text: string, sender: Sender): void {
    if (text === '') return;
    const record = parseRecord(text);
    if (record === undefined) this.counters.plain++;
    this.record(record ?? blankRecord(text), sender, text.length);
  }

  /** A datagram or a NATS message: one syslog record or JSON object, which may hold line feeds, or else lines. */
  packet(bytes: Buffer, sender: Sender): void {
    const text = decodeFrame(bytes, 0, bytes.length);
    if (!text.includes('\n') || /^<\d{1,3}>/.test(text) || parseJson(text) !== undefined) this.text(text, sender);
    else for (const line of text.split(/\r?\n/)) this.text(line, sender);
  }
}
