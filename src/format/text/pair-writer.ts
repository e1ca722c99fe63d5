import type { Bindings } from '../../record/bindings.js';
import type { Entry } from '../../record/entry.js';
import { RECORD_KEY } from '../../record/key.js';
import type { Fields } from '../../record/record.js';
import type { Serializers } from '../../record/serializers.js';
import { codeAt, lengthOf } from '../../support/characters.js';
import { Constant, type Line, SHORT_TEXT } from '../../support/line.js';
import { isBound, LayerWriter } from '../json/layer-writer.js';
import { writeNumber } from '../json/numbers.js';
import { unreadable } from '../json/stand-ins.js';
import { type Label, Labels } from './labels.js';

const QUOTE = 0x22;
/** Longer values keep their quotes, which saves a second pass over them. */
const MAX_BARE_BYTES = 128;

const TRUE = Constant.of('true');
const FALSE = Constant.of('false');
export const TRUNCATED_PAIR: Constant = Constant.of(' [Truncated]=true');

/** 1 for each ASCII code that needs no quotes. */
const BARE = new Uint8Array(0x100).fill(1, 0x21, 0x7f);
for (const character of '"=\\') BARE[character.charCodeAt(0)] = 0;

function writeIfBare(line: Line, text: string): boolean {
  const length = lengthOf(text);
  if (length === 0 || length > SHORT_TEXT) return false;
  line.reserve(length);
  const { bytes, end } = line;
  for (let index = 0; index < length; index++) {
    const code = codeAt(text, index);
    if (code > 0x7e || BARE[code] === 0) return false;
    bytes[end + index] = code;
  }
  line.end = end + length;
  return true;
}

/** Takes the quotes off the JSON after the first `offset` bytes, if it is a string that can do without. */
function unquote(line: Line, offset: number): void {
  const { bytes, end } = line;
  const start = line.start + offset;
  if (bytes[start] !== QUOTE || end - start === 2 || end - start > MAX_BARE_BYTES + 2) return;
  for (let at = start + 1; at < end - 1; at++) if (BARE[bytes[at]] === 0) return;
  for (let at = start; at < end - 2; at++) bytes[at] = bytes[at + 1];
  line.end = end - 2;
}

/** The bound fields of the last record, and their bytes once they have come twice running. */
interface Remembered {
  bindings: Bindings | undefined;
  rules: unknown;
  core: number;
  bytes: Constant | undefined;
}

/** Writes the fields of an entry as ` key=value`, each key once. Values are JSON, less the quotes that are not needed. */
export class PairWriter extends LayerWriter {
  protected readonly labels = new Labels(' ', '=');
  private readonly leftOut: ReadonlySet<string> | undefined;
  private readonly layers = [0, 1, 2].map(
    (): Remembered => ({ bindings: undefined, rules: undefined, core: 0, bytes: undefined }),
  );

  /** `leftOut` names the fields that are written elsewhere. */
  constructor(leftOut?: ReadonlySet<string>) {
    super();
    this.leftOut = leftOut?.size ? leftOut : undefined;
  }

  /** Appends a value that needs no redaction. */
  plain(line: Line, value: unknown): void {
    if (typeof value === 'string') {
      if (writeIfBare(line, value)) return;
      const before = line.length;
      this.text(line, value);
      if (lengthOf(value) > SHORT_TEXT) unquote(line, before);
    } else if (typeof value === 'number' && Number.isFinite(value)) {
      writeNumber(line, value);
    } else if (typeof value === 'boolean') {
      line.constant(value ? TRUE : FALSE);
    } else {
      const before = line.length;
      this.unnamed(line, value, RECORD_KEY, undefined, 0);
      unquote(line, before);
    }
  }

  protected pair(line: Line, { key, bytes }: Label, value: unknown): void {
    line.constant(bytes);
    const { redaction } = this.rules;
    if (redaction === undefined && typeof value !== 'object') {
      this.plain(line, value);
      return;
    }
    const before = line.length;
    this.member(line, value, key, redaction?.paths, 0);
    unquote(line, before);
  }

  protected bound(line: Line, bindings: Bindings, core: number, layer: number): boolean {
    const last = this.layers[layer];
    const isFamiliar = last.bindings === bindings && last.rules === this.rules && last.core === core;
    if (isFamiliar && last.bytes !== undefined) {
      line.constant(last.bytes);
      return line.length <= this.innerLimit;
    }
    const before = line.length;
    const { names, values } = bindings;
    for (let index = 0; index < names.length; index++) {
      const label = this.labels.of(names[index]);
      if ((label.key.core & core) !== 0 || line.length + label.bytes.length > this.innerLimit) return false;
      if (!this.leftOut?.has(label.name)) this.pair(line, label, values[index]);
    }
    last.bindings = bindings;
    last.rules = this.rules;
    last.core = core;
    last.bytes = isFamiliar && !this.wasCut ? line.toConstant(before) : undefined;
    return true;
  }

  protected own(
    line: Line,
    fields: Fields,
    serializers: Serializers,
    entry: Entry | undefined,
    core: number,
    boundMask: number,
  ): boolean {
    let count = 0;
    for (const name in fields) {
      // biome-ignore lint/suspicious/noPrototypeBuiltins: inside a for-in, V8 compiles this very form to nothing
      if (!Object.prototype.hasOwnProperty.call(fields, name) || this.leftOut?.has(name)) continue;
      const label = this.labels.of(name);
      const { key } = label;
      if (entry !== undefined) {
        if (entry.messageIsField && name === 'msg') continue;
        if ((key.core & core) !== 0 || ((key.bit & boundMask) !== 0 && isBound(entry, name))) return false;
      }
      let value: unknown;
      try {
        value = fields[name];
        if ((key.bit & serializers.mask) !== 0) value = serializers.apply(name, value);
      } catch (error) {
        value = unreadable(error);
      }
      if (value === undefined) continue;
      if (count++ >= this.rules.breadth || line.length + label.bytes.length > this.limit) {
        line.constant(TRUNCATED_PAIR);
        break;
      }
      this.pair(line, label, value);
    }
    return true;
  }
}
