import type { Entry } from '../../record/entry.js';
import { coreKeys, type Key, keyOf } from '../../record/key.js';
import { LEVEL_NAMES } from '../../record/levels.js';
import type { Source } from '../../record/record.js';
import { Constant, type Line } from '../../support/line.js';
import type { Format, FormatTarget } from '../format.js';
import { origin } from '../origin.js';
import { FieldWriter } from './field-writer.js';
import { Stamp } from './stamp.js';
import { writeString } from './strings.js';

const LOGGER = keyOf('logger');
const SOURCE_FILE = Constant.of(',"source":{"file":');
const SOURCE_FUNCTION = Constant.of(',"function":');
export const MESSAGE: Key = keyOf('msg');
export const END: Constant = Constant.of('}\n');
export const SOURCE_KEY: number = coreKeys('source');

export function writeSource(line: Line, source: Source): void {
  line.constant(SOURCE_FILE);
  writeString(line, source.file);
  line.text(`,"line":${source.line}`);
  if (source.function !== undefined) {
    line.constant(SOURCE_FUNCTION);
    writeString(line, source.function);
  }
  line.text('}');
}

/** `{"level":"info","time":"2024-03-07T09:05:03.123Z","logger":"shop.db","msg":"paid","order":7}` */
export class JsonFormat implements Format {
  readonly needsSource = false;
  readonly needsMicroseconds = false;
  private readonly writer = new FieldWriter();
  private readonly stamps: Stamp[];
  private readonly core: number;

  constructor({ isRemote }: FormatTarget) {
    const tail = isRemote ? `Z",${JSON.stringify(origin()).slice(1, -1)}` : 'Z"';
    this.stamps = LEVEL_NAMES.map(
      (level) =>
        new Stamp((second) => `{"level":"${level}","time":"${new Date(second).toISOString().slice(0, -4)}`, tail),
    );
    this.core = coreKeys('level', 'time', 'logger', 'msg') | (isRemote ? coreKeys('host', 'pid', 'threadId') : 0);
  }

  encode(line: Line, entry: Entry): void {
    const { writer } = this;
    let { core } = this;
    writer.begin(entry.rules);
    this.stamps[entry.rank].write(line, entry.time);
    if (entry.name !== '') writer.coreField(line, LOGGER, entry.name);
    if (entry.showsSource && entry.source !== undefined) {
      writeSource(line, entry.source);
      core |= SOURCE_KEY;
    }
    if (entry.message !== undefined) writer.coreField(line, MESSAGE, entry.message);
    writer.fields(line, entry, core);
    line.constant(END);
  }
}
