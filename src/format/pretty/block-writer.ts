import type { ValueRules } from '../../record/entry.js';
import type { Fields } from '../../record/record.js';
import { Constant, type Line } from '../../support/line.js';
import { escapeControls, limitFor, writeText } from '../text/escapes.js';
import { Labels } from '../text/labels.js';
import { PairWriter } from '../text/pair-writer.js';
import { GREY, RED, RESET, TEAL } from '../text/palette.js';

/** An object wider than this gets a line for each member. */
const MAX_INLINE_WIDTH = 80;
const SHORTEST_STACK = 16;
const INDENT = '    ';
/** Frames that are not the application's own. */
const FOREIGN_FRAME = /node_modules|[( ]node:/;
const ERROR_KEYS = new Set(['type', 'message', 'stack', 'cause', 'errors']);

type Stack = `${string}\n${string}`;

interface ErrorData extends Fields {
  message: string;
}

const isComposite = (value: unknown): value is Fields => typeof value === 'object' && value !== null;

/** Errors arrive as plain data, from a snapshot or from a log file, so they are known by their shape. */
function isErrorData(name: string, value: Fields): value is ErrorData {
  if (typeof value.message !== 'string') return false;
  return typeof value.stack === 'string' || (typeof value.type === 'string' && /^(err|error|cause)$/.test(name));
}

function isStack(name: string, value: unknown): value is Stack {
  // Most values are too short to be worth a search.
  return (
    typeof value === 'string' && value.length > SHORTEST_STACK && value.includes('\n') && /stack(_?trace)?$/i.test(name)
  );
}

/** What is left of `room` after a value written on one line. Negative as soon as it is known not to fit. */
function roomAfter(name: string, value: unknown, room: number): number {
  if (typeof value === 'string') return isStack(name, value) ? -1 : room - value.length - 2;
  if (!isComposite(value)) return room - 4;
  if (isErrorData(name, value)) return -1;
  let left = room - 2;
  const isList = Array.isArray(value);
  for (const key in value) {
    if (left < 0) break;
    left = roomAfter(key, value[key], left - (isList ? 1 : key.length + 4));
  }
  return left;
}

/** Whether a field reads better on lines of its own. */
export function needsBlock(name: string, value: unknown): boolean {
  return isComposite(value) ? roomAfter(name, value, MAX_INLINE_WIDTH) < 0 : isStack(name, value);
}

/** A stack without the type and message that lead it. */
function framesOf({ stack, message }: ErrorData): string {
  if (typeof stack !== 'string') return '';
  const messageAt = message === '' ? -1 : stack.indexOf(`: ${message}\n`);
  if (messageAt !== -1 && stack.lastIndexOf('\n', messageAt) === -1) return stack.slice(messageAt + message.length + 3);
  const [first] = stack.split('\n', 1);
  const isHeading = message === '' ? /^\w*Error(: )?$/.test(first) : first.endsWith(message);
  return isHeading ? stack.slice(first.length + 1) : stack.endsWith(`: ${message}`) ? '' : stack;
}

/**
 * Writes plain, redacted data for people: short values as ` key=value`, and errors and large objects on lines of their
 * own. Those lines are always indented, so that none can pass for a record.
 */
export class BlockWriter {
  private readonly values = new PairWriter();
  private readonly labels: Labels;
  private readonly headings: Labels;
  private readonly quiet: Constant;
  private readonly alarm: Constant;
  private readonly reset: Constant;
  private size = 0;
  private isCut = false;
  private source: ValueRules | undefined = undefined;
  private rules: ValueRules = this.values.rules;

  constructor(color: boolean) {
    const paint = (code: string): string => (color ? code : '');
    this.labels = new Labels(` ${paint(TEAL)}`, `=${paint(RESET)}`);
    this.headings = new Labels(paint(TEAL), `:${paint(RESET)}`);
    [this.quiet, this.alarm, this.reset] = [GREY, RED, RESET].map((code) => Constant.of(paint(code)));
  }

  /** Starts a record. */
  begin(rules: ValueRules): void {
    if (this.source !== rules) {
      this.source = rules;
      // The data has been through the limits once, and their marks are extra members.
      this.rules = { ...rules, breadth: rules.breadth + 1, redaction: undefined };
    }
    this.values.begin(this.rules);
    this.size = rules.size;
    this.isCut = false;
  }

  pair(line: Line, name: string, value: unknown): void {
    const { bytes } = this.labels.of(name);
    if (this.isFull(line, bytes.length)) return;
    line.constant(bytes);
    this.values.plain(line, value);
  }

  /** A pair whose label has set a colour of its own. */
  aside(line: Line, label: Constant, value: unknown): void {
    line.constant(label);
    this.values.plain(line, value);
    line.constant(this.reset);
  }

  /** Starts a new line. */
  block(line: Line, name: string, value: unknown, depth: number): void {
    const { bytes } = this.headings.of(name);
    if (!this.newLine(line, depth, bytes.length)) return;
    line.constant(bytes);
    if (isStack(name, value)) {
      this.stack(line, value, depth + 1);
    } else if (!isComposite(value) || !needsBlock(name, value) || depth > this.rules.depth || isFlatList(value)) {
      line.byte(0x20);
      this.values.plain(line, value);
    } else if (isErrorData(name, value)) {
      this.error(line, value, depth);
    } else {
      for (const key in value) this.block(line, key, value[key], depth + 1);
    }
  }

  private error(line: Line, error: ErrorData, depth: number): void {
    const { type, message, cause, errors } = error;
    const kind = typeof type === 'string' ? type : typeof error.name === 'string' ? error.name : 'Error';
    line.byte(0x20);
    line.constant(this.alarm);
    writeText(line, message === '' ? kind : `${kind}: ${message}`, escapeControls, this.size);
    line.constant(this.reset);
    const isShown = (key: string): boolean =>
      key === 'type' || key === 'stack'
        ? typeof error[key] === 'string'
        : ERROR_KEYS.has(key) || (key === 'name' && error.name === kind);
    const own = Object.keys(error).filter((key) => !isShown(key));
    for (const key of own) if (!needsBlock(key, error[key])) this.pair(line, key, error[key]);
    this.stack(line, framesOf(error), depth + 1);
    for (const key of own) if (needsBlock(key, error[key])) this.block(line, key, error[key], depth + 1);
    if (Array.isArray(errors) && errors.length > 0) {
      for (const [index, member] of errors.entries()) this.block(line, `errors[${index}]`, member, depth + 1);
    } else if (errors !== undefined) {
      this.block(line, 'errors', errors, depth + 1);
    }
    if (cause !== undefined) this.block(line, 'cause', cause, depth + 1);
  }

  private stack(line: Line, stack: string, depth: number): void {
    for (const untrimmed of stack.split('\n')) {
      const frame = untrimmed.trim();
      if (frame === '') continue;
      if (!this.newLine(line, depth, 0)) return;
      const isForeign = FOREIGN_FRAME.test(frame);
      if (isForeign) line.constant(this.quiet);
      writeText(line, frame, escapeControls, this.size);
      if (isForeign) line.constant(this.reset);
    }
  }

  private newLine(line: Line, depth: number, coming: number): boolean {
    if (this.isFull(line, coming + depth * INDENT.length)) return false;
    line.byte(0x0a);
    for (let level = 0; level < depth; level++) line.text(INDENT);
    return true;
  }

  /** Leaves the mark, once. */
  private isFull(line: Line, coming: number): boolean {
    if (this.isCut) return true;
    if (line.length + coming <= limitFor(this.size)) return false;
    line.text(' [Truncated]');
    this.isCut = true;
    return true;
  }
}

function isFlatList(value: unknown): boolean {
  return Array.isArray(value) && !value.some(isComposite);
}
