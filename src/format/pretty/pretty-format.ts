import type { Entry } from '../../record/entry.js';
import { ERROR, LEVEL_NAMES } from '../../record/levels.js';
import type { Source } from '../../record/record.js';
import { relativeFile } from '../../record/source-paths.js';
import { Constant, type Line } from '../../support/line.js';
import { workingDirectory } from '../../support/working-directory.js';
import type { Format } from '../format.js';
import { timeParts } from '../pattern/parts.js';
import { type SteadyPart, SteadyText, writeFraction } from '../pattern/time-steps.js';
import { snapshotOf } from '../snapshot.js';
import { escapeControls, writeText } from '../text/escapes.js';
import { BOLD, GREY, LEVEL_COLORS, PURPLE, RESET } from '../text/palette.js';
import { dateLayout } from '../time/date-layout.js';
import { BlockWriter, needsBlock } from './block-writer.js';

/** The column of names grows to the longest seen, up to this. */
const MAX_NAME_WIDTH = 20;
/** Shorter messages are padded, so that fields start in one column. */
const MESSAGE_WIDTH = 28;
const SPACES = Array.from({ length: MESSAGE_WIDTH + 2 }, (_, count) => Constant.of(' '.repeat(count)));

/** `indexOf`, without the cost of its call. */
function placeAmong(names: readonly string[], name: string): number {
  let place = names.length - 1;
  while (place >= 0 && names[place] !== name) place--;
  return place;
}

interface PrettyOptions {
  readonly color: boolean;
  /** Whether each line starts with the date, as it must for a log read later. */
  readonly showsDate?: boolean;
  readonly isUtc?: boolean;
  /** Fields that say little, which go last and in grey. */
  readonly asides?: readonly string[];
}

/** `09:05:03.123 INFO  shop.db paid                         order=7` */
export class PrettyFormat implements Format {
  readonly needsSource = false;
  readonly needsMicroseconds = false;
  private readonly clock: SteadyText;
  private readonly levels: Constant[];
  private readonly nameColor: Constant;
  private readonly strong: Constant;
  private readonly quiet: Constant;
  private readonly reset: Constant;
  private readonly writer: BlockWriter;
  private readonly noTime: Constant;
  private readonly asides: readonly string[];
  private readonly asideLabels: readonly Constant[];
  private readonly directory = workingDirectory();
  private nameWidth = 0;

  constructor({ color, showsDate = false, isUtc = false, asides = [] }: PrettyOptions) {
    const paint = (code: string): string => (color ? code : '');
    const layout = showsDate ? 'YYYY-MM-DD HH:mm:ss.' : 'HH:mm:ss.';
    this.noTime = Constant.of(`${paint(GREY)}${layout.replace(/\w/g, '-')}---`);
    this.asides = asides;
    this.asideLabels = asides.map((name) => Constant.of(`${paint(GREY)} ${name}=`));
    this.clock = new SteadyText(timeParts([paint(GREY), ...dateLayout(layout)], isUtc) as SteadyPart[]);
    this.levels = LEVEL_NAMES.map((level, rank) =>
      Constant.of(`${paint(RESET)} ${paint(BOLD + LEVEL_COLORS[rank])}${level.toUpperCase().padEnd(5)}${paint(RESET)}`),
    );
    [this.nameColor, this.strong, this.quiet, this.reset] = [PURPLE, BOLD, GREY, RESET].map((code) =>
      Constant.of(paint(code)),
    );
    this.writer = new BlockWriter(color);
  }

  /** Widens the column of names. Whoever knows the names to come can have the first lines aligned too. */
  makeRoomFor(name: string): void {
    if (name.length > this.nameWidth && name.length <= MAX_NAME_WIDTH) this.nameWidth = name.length;
  }

  encode(line: Line, entry: Entry): void {
    const { writer } = this;
    const { rank, message = '', rules } = entry;
    const { fields } = snapshotOf(entry);
    this.time(line, entry);
    line.constant(this.levels[rank]);
    // Padding is owed until something follows it, so that no line ends in a run of spaces.
    let owed = this.name(line, entry);
    if (message !== '') {
      line.constant(SPACES[owed + 1]);
      if (rank >= ERROR) line.constant(this.strong);
      writeText(line, message, escapeControls, rules.size);
      if (rank >= ERROR) line.constant(this.reset);
      owed = Math.max(MESSAGE_WIDTH - message.length, 1);
    }

    writer.begin(rules);
    let blocks: string[] | undefined;
    let asideValues: unknown[] | undefined;
    for (const name in fields) {
      if (!Object.hasOwn(fields, name)) continue;
      const value = fields[name];
      const aside = placeAmong(this.asides, name);
      if (needsBlock(name, value)) {
        blocks ??= [];
        blocks.push(name);
        continue;
      }
      if (owed > 0) line.constant(SPACES[owed]);
      owed = 0;
      if (aside === -1) {
        writer.pair(line, name, value);
      } else {
        asideValues ??= new Array(this.asides.length);
        asideValues[aside] = value;
      }
    }
    if (asideValues !== undefined) this.writeAsides(line, asideValues);
    if (entry.showsSource && entry.source !== undefined) this.source(line, entry.source, rules.size);
    if (blocks !== undefined) for (const name of blocks) writer.block(line, name, fields[name], 1);
    line.byte(0x0a);
  }

  private writeAsides(line: Line, values: unknown[]): void {
    for (let index = 0; index < values.length; index++) {
      if (values[index] !== undefined) this.writer.aside(line, this.asideLabels[index], values[index]);
    }
  }

  /** A record read from a file may have none. */
  private time(line: Line, entry: Entry): void {
    if (Number.isNaN(entry.time)) {
      line.constant(this.noTime);
      return;
    }
    this.clock.write(line, entry);
    writeFraction(line, entry.time, 3);
  }

  /** Returns the spaces that would fill the column. */
  private name(line: Line, { name, rules }: Entry): number {
    if (name === '') return this.nameWidth === 0 ? 0 : this.nameWidth + 1;
    this.makeRoomFor(name);
    line.byte(0x20);
    line.constant(this.nameColor);
    writeText(line, name, escapeControls, rules.size);
    line.constant(this.reset);
    return Math.max(this.nameWidth - name.length, 0);
  }

  private source(line: Line, source: Source, size: number): void {
    line.byte(0x20);
    line.constant(this.quiet);
    writeText(line, `(${relativeFile(source.file, this.directory)}:${source.line})`, escapeControls, size);
    line.constant(this.reset);
  }
}
