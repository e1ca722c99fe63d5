import { blankEntry, type Entry } from '../../record/entry.js';
import { coreKeys, keyOf } from '../../record/key.js';
import { LEVEL_NUMBERS } from '../../record/levels.js';
import { lengthOf } from '../../support/characters.js';
import type { Line } from '../../support/line.js';
import type { Format } from '../format.js';
import { origin } from '../origin.js';
import { FieldWriter } from './field-writer.js';
import { END, MESSAGE, SOURCE_KEY, writeSource } from './json-format.js';
import { Stamp } from './stamp.js';

const NAME = keyOf('name');
const CORE_KEYS = coreKeys('level', 'time', 'pid', 'hostname', 'msg');
const NAME_KEY = coreKeys('name');

/** pino leaves a `msg` field where it stands among the others. */
function withMessageInPlace(entry: Entry): Entry {
  return Object.assign(blankEntry(entry.rank, entry.loggedAt), entry, { message: undefined, messageIsField: false });
}

/** `{"level":30,"time":1709802303123,"pid":7,"hostname":"web1","name":"shop.db","order":7,"msg":"paid"}` */
export class PinoFormat implements Format {
  readonly needsSource = false;
  readonly needsMicroseconds = false;
  private readonly writer = new FieldWriter();
  private readonly afterTime = `,"pid":${origin().pid},"hostname":${JSON.stringify(origin().host)}`;
  private readonly stamps = LEVEL_NUMBERS.map(
    (level) => new Stamp((second) => `{"level":${level},"time":${second / 1000}`, this.afterTime),
  );

  encode(line: Line, given: Entry): void {
    const { writer } = this;
    const entry = given.messageIsField ? withMessageInPlace(given) : given;
    const { message, rules, time } = entry;
    let core = entry === given ? CORE_KEYS : CORE_KEYS & ~MESSAGE.core;
    // The message comes last, and huge fields must not crowd it out.
    writer.begin(rules, message === undefined ? 0 : Math.min(lengthOf(message) * 6, rules.size >> 1));
    if (time >= 1000) this.stamps[entry.rank].write(line, time);
    else line.text(`{"level":${LEVEL_NUMBERS[entry.rank]},"time":${Math.floor(time)}${this.afterTime}`);
    if (entry.name !== '') {
      writer.coreField(line, NAME, entry.name);
      core |= NAME_KEY;
    }
    if (entry.showsSource && entry.source !== undefined) {
      writeSource(line, entry.source);
      core |= SOURCE_KEY;
    }
    writer.fields(line, entry, core);
    if (message !== undefined) {
      writer.begin(rules);
      writer.coreField(line, MESSAGE, message);
    }
    line.constant(END);
  }
}
