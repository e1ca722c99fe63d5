import { withoutCredentials } from '../support/problem.js';
import { didYouMean } from '../support/suggest.js';

/** Something wrong or doubtful in a config file. The message starts with `file:line:column:`. */
export interface ConfigProblem extends Error {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** All the errors of one file. */
class ConfigFileError extends Error {
  declare readonly problems: readonly ConfigProblem[];

  constructor(problems: readonly ConfigProblem[]) {
    super(problems.map(({ message }) => message).join('\n'));
    Object.defineProperties(this, { name: { value: 'ConfigError' }, problems: { value: problems } });
  }
}

/** A piece of a file's text, with the offset at which it stands. */
export interface Word {
  readonly text: string;
  readonly at: number;
}

const MAX_SHOWN = 100;
/** Each error costs a search for the nearest name, so a flood of them ends the reading. */
const MAX_ERRORS = 200;
const MAX_CHOICES = 200;
const MAX_MESSAGE = 2000;

/** Text from the file, fit to stand in a message. */
export function quoted(text: string): string {
  const safe = withoutCredentials(text.slice(0, 1000));
  return JSON.stringify(safe.length > 120 ? `${safe.slice(0, 120)}…` : safe);
}

/** The end of a message about a name that is not among `names`. */
export function choices(name: string, names: readonly string[]): string {
  return names.length === 0
    ? ''
    : `${didYouMean(name, names.slice(0, MAX_CHOICES))} Allowed: ${names.slice(0, 30).join(', ')}.`;
}

/** The start says where, and the end says why. */
function abridged(message: string): string {
  if (message.length <= MAX_MESSAGE) return message;
  return `${message.slice(0, MAX_MESSAGE / 2)}…${message.slice(-MAX_MESSAGE / 2)}`;
}

/** What comes along with a config that is copied from a web page, and is easy to overlook. */
function pastingHint(line: string): string {
  if (line.startsWith('```')) return ' This line is a Markdown fence.';
  return line.includes('\u00a0') ? ' This line holds a no-break space.' : '';
}

/** Gathers what reading one file finds, so that all of it is told in one go. */
export class Diagnostics {
  private readonly errorNotes = new Map<string, Word>();
  private readonly warningNotes = new Map<string, Word>();
  private errorCount = 0;

  constructor(
    private readonly file: string,
    private readonly text: string,
  ) {}

  /** Returns nothing, so that a reader can report and give up on a value in one statement. */
  error(at: number, message: string): undefined {
    this.errorNotes.set(`${at} ${message}`, { at, text: message });
    if (++this.errorCount > MAX_ERRORS) this.throwErrors();
  }

  warn(at: number, message: string): undefined {
    this.warningNotes.set(`${at} ${message}`, { at, text: message });
  }

  /** For an error after which reading on makes no sense. */
  stop(at: number, message: string): never {
    this.error(at, message);
    throw new ConfigFileError(this.problems(this.errorNotes));
  }

  throwErrors(): void {
    if (this.errorNotes.size > 0) throw new ConfigFileError(this.problems(this.errorNotes));
  }

  warnings(): ConfigProblem[] {
    return this.problems(this.warningNotes);
  }

  private problems(found: Map<string, Word>): ConfigProblem[] {
    const notes = [...found.values()].sort((one, other) => one.at - other.at);
    if (notes.length > MAX_SHOWN + 1) {
      const rest = { at: notes[MAX_SHOWN].at, text: 'There are more from here on, which are not shown.' };
      notes.splice(MAX_SHOWN, notes.length, rest);
    }
    let [line, lineStart, nextBreak] = [1, 0, this.text.indexOf('\n')];
    return notes.map(({ at, text }) => {
      for (; nextBreak !== -1 && nextBreak < at; line++) {
        lineStart = nextBreak + 1;
        nextBreak = this.text.indexOf('\n', lineStart);
      }
      const place = { file: this.file, line, column: at - lineStart + 1 };
      const hint = pastingHint(this.text.slice(lineStart, nextBreak === -1 ? undefined : nextBreak));
      return Object.assign(new Error(`${this.file}:${line}:${place.column}: ${abridged(text)}${hint}`), place);
    });
  }
}
