import type { Dialect } from '../config/dialects/detect.js';
import { type LoadedConfig, loadConfig } from '../config/load.js';
import { readBytes } from '../config/source.js';
import { messageOf } from '../support/problem.js';
import { FAILED } from './usage.js';

/** The flags that say how a config file is read. */
export interface ReadingFlags {
  dialect?: Dialect;
  escape?: boolean;
  output?: string[];
  verb?: string[];
}

/** A file may name anything, and none of it may steer the terminal. */
export function printable(text: string): string {
  return text.replace(
    /[\0-\x08\x0b-\x1f\x7f-\x9f]/g,
    (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
}

/** Prints the file's errors or warnings. The application's own outputs and verbs get stand-ins. */
export function loadFile(file: string, flags: ReadingFlags): LoadedConfig | undefined {
  const { dialect, output = [], verb = [] } = flags;
  const outputs = Object.fromEntries(output.map((name) => [name, () => ({ write() {} })]));
  const verbs = Object.fromEntries(verb.map((name) => [name, () => () => `<${name}>`]));
  try {
    const loaded = loadConfig(readBytes(file), file, { dialect, escape: flags.escape, outputs, verbs });
    for (const { message, line, column } of loaded.warnings) {
      const place = `${file}:${line}:${column}:`;
      process.stderr.write(printable(`${place} warning:${message.slice(place.length)}\n`));
    }
    return loaded;
  } catch (error) {
    process.stderr.write(printable(`${messageOf(error)}\n`));
    process.exitCode = FAILED;
    return undefined;
  }
}

export function readingOf({ dialect, syntax, alternatives }: LoadedConfig): string {
  const doubt =
    alternatives.length === 0 ? '' : ` It could also be ${alternatives.join(' or ')}: choose with --dialect.`;
  return `read as ${dialect} (${syntax}).${doubt}`;
}
