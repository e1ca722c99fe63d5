import { maskOf } from '../record/levels.js';
import type { Source } from '../record/record.js';
import { functionPath, packagePath, relativeFile } from '../record/source-paths.js';
import { workingDirectory } from '../support/working-directory.js';
import type { CallerRule } from './config-schema.js';

/** `*` matches any run of characters, slashes included. Nothing else is special. */
function matchesPattern(pattern: string, text: string): boolean {
  const [first, ...pieces] = pattern.split('*');
  const last = pieces.pop();
  if (last === undefined) return text === first;
  if (!text.startsWith(first)) return false;
  let at = first.length;
  for (const piece of pieces) {
    const found = text.indexOf(piece, at);
    if (found === -1) return false;
    at = found + piece.length;
  }
  return text.length - last.length >= at && text.endsWith(last);
}

function matches({ file = '*', function: name = '*', compat }: CallerRule, source: Source, directory: string): boolean {
  const files = [source.file.replaceAll('\\', '/'), relativeFile(source.file, directory)];
  const fullName = functionPath(source, directory);
  return (
    files.some((path) => matchesPattern(file, path)) &&
    [source.function ?? '', fullName].some((spelling) => matchesPattern(name, spelling)) &&
    (compat?.function === undefined || compat.function === fullName) &&
    (compat?.package === undefined || compat.package === packagePath(source.file, directory))
  );
}

/** One `callers` list. */
export class CallerRules {
  private readonly rules: readonly CallerRule[];
  private readonly directory = workingDirectory();

  constructor(rules: readonly CallerRule[] = []) {
    this.rules = rules;
  }

  /** The place of the first rule that matches, or -1. */
  indexAt(source: Source | undefined): number {
    return source === undefined ? -1 : this.rules.findIndex((rule) => matches(rule, source, this.directory));
  }

  /** The levels of the first rule that matches, or else `usual`. */
  levelsAt(source: Source | undefined, usual: number): number {
    const index = this.indexAt(source);
    return index === -1 ? usual : maskOf(this.rules[index].level);
  }

  /** The levels that pass at some call site. */
  levelsSomewhere(usual: number): number {
    return this.rules.reduce((mask, rule) => mask | maskOf(rule.level), usual);
  }

  /** The levels that pass at every call site. */
  levelsEverywhere(usual: number): number {
    return this.rules.reduce((mask, rule) => mask & maskOf(rule.level), usual);
  }
}
