import { escapeControls } from '../../../format/text/escapes.js';
import { BOLD, GREY, LEVEL_COLORS, RED, RESET } from '../../../format/text/palette.js';
import { dateLayout } from '../../../format/time/date-layout.js';
import { formatTime } from '../../../format/time/layout.js';
import { ERROR, LEVEL_NAMES } from '../../../record/levels.js';
import { DAY } from './histogram.js';
import type { Summary } from './summary.js';
import type { Kind, Tally } from './tally.js';

interface ReportStyle {
  readonly color: boolean;
  readonly isUtc: boolean;
  readonly columns: number;
}

const LISTED = 10;
/** By rank: without colour, the levels differ in shade. */
const SHADES = '···░▒▓██';
const WORST_FIRST = [...LEVEL_NAMES.keys()].reverse();
const UNITS = { day: DAY, hour: 3600, minute: 60, second: 1 };

const figure = (count: number): string => count.toLocaleString('en-US');
const counted = (count: number, noun: string): string => `${figure(count)} ${noun}${count === 1 ? '' : 's'}`;
const sum = (counts: readonly number[]): number => counts.reduce((total, count) => total + count, 0);

function shortened(text: string, width: number): string {
  const characters = [...escapeControls(text)];
  return characters.length <= width ? characters.join('') : `${characters.slice(0, width - 1).join('')}…`;
}

class Report {
  private readonly summary: Summary;
  private readonly style: ReportStyle;

  constructor(summary: Summary, style: ReportStyle) {
    this.summary = summary;
    this.style = style;
  }

  text(): string {
    const { messages, errors } = this.summary;
    const levelOf = ({ rank }: Kind): string =>
      this.paint(LEVEL_COLORS[rank], LEVEL_NAMES[rank].toUpperCase().padEnd(6));
    const sections = [
      this.overview(),
      this.histogram(),
      this.list('Commonest messages', messages, (kind, width) => `${levelOf(kind)} ${shortened(kind.text, width - 7)}`),
      this.list('Commonest errors', errors, ({ text }, width) => this.paint(RED, shortened(text, width))),
    ];
    return `${sections.flatMap((lines) => (lines.length === 0 ? [] : lines.join('\n'))).join('\n\n')}\n`;
  }

  private paint(code: string, text: string): string {
    return this.style.color && text !== '' ? code + text + RESET : text;
  }

  private cells(rank: number, count: number): string {
    return this.paint(LEVEL_COLORS[rank], (this.style.color ? '▇' : SHADES[rank]).repeat(count));
  }

  private overview(): string[] {
    const { counts, earliest, latest, plainLines, untimed } = this.summary;
    const at = (time: number): string => formatTime(dateLayout('YYYY-MM-DD HH:mm:ss'), time, this.style.isUtc);
    const zone = (): string => formatTime(dateLayout('z'), latest, this.style.isUtc);
    let heading = this.paint(BOLD, counted(sum(counts), 'record'));
    if (earliest <= latest) heading += ` from ${at(earliest)} to ${at(latest)} ${zone()}`;
    if (untimed > 0) heading += `, ${figure(untimed)} with no time`;
    if (plainLines > 0) heading += `, and ${counted(plainLines, 'other line')}`;
    const legend = WORST_FIRST.filter((rank) => counts[rank] > 0).map(
      (rank) => `${this.cells(rank, 1)} ${LEVEL_NAMES[rank]} ${figure(counts[rank])}`,
    );
    return legend.length === 0 ? [heading] : [heading, legend.join('   ')];
  }

  private histogram(): string[] {
    const { width } = this.summary.histogram;
    const rows = this.summary.histogram.rows();
    if (rows.length === 0) return [];
    const isOneDay = Math.floor(rows[0].start / 1000 / DAY) === Math.floor(rows[rows.length - 1].start / 1000 / DAY);
    const clock = width < 60 ? 'HH:mm:ss' : 'HH:mm';
    const layout = width >= DAY ? 'YYYY-MM-DD' : isOneDay ? clock : `MM-DD ${clock}`;
    const most = Math.max(...rows.map(({ counts }) => sum(counts)));
    const countWidth = figure(most).length;
    // The rest is for the count of errors, and for small levels that are rounded up.
    const barWidth = Math.max(10, this.style.columns - layout.length - countWidth * 2 - 18);
    const lines = rows.map(({ start, counts }) => {
      // A single error among a million records must still show.
      const sizes = counts.map((count) => count && Math.max(1, Math.round((count / most) * barWidth)));
      const bar = WORST_FIRST.map((rank) => this.cells(rank, sizes[rank])).join('');
      const errors = sum(counts.slice(ERROR));
      const label = this.paint(GREY, formatTime(dateLayout(layout), start, true));
      const note = errors === 0 ? '' : this.paint(RED, counted(errors, 'error'));
      return `${label}  ${figure(sum(counts)).padStart(countWidth)} ${bar} ${note}`.trimEnd();
    });
    const [unit, seconds] = Object.entries(UNITS).find(([, size]) => width >= size) as [string, number];
    return [this.paint(BOLD, `Records per ${width === seconds ? unit : counted(width / seconds, unit)}`), ...lines];
  }

  private list(title: string, tally: Tally, describe: (kind: Kind, width: number) => string): string[] {
    const kinds = tally.commonest(LISTED);
    if (kinds.length === 0) return [];
    const indent = figure(kinds[0].count).length + 2;
    const width = Math.max(20, this.style.columns - indent - 2);
    const lines = kinds.flatMap((kind) => {
      const line = `${figure(kind.count).padStart(indent)}  ${describe(kind, width)}`;
      if (kind.detail === undefined) return line;
      return [line, ' '.repeat(indent + 4) + this.paint(GREY, shortened(kind.detail, width - 2))];
    });
    const caveat = tally.isPartial ? ' (at least this often: there were too many kinds to count them all)' : '';
    return [this.paint(BOLD, title) + caveat, ...lines];
  }
}

export function report(summary: Summary, style: ReportStyle): string {
  return new Report(summary, style).text();
}
