import { choices, type Diagnostics, quoted, type Word } from '../diagnostics.js';

/** A name as it is compared when letter case and spaces round it do not count. */
export function folded(text: string): string {
  return text.trim().toLowerCase();
}

export function respelt<Name extends string>(text: string, names: readonly Name[]): Name | undefined {
  const wanted = folded(text);
  return names.find((name) => name.toLowerCase() === wanted);
}

/** One of `names`, however it is spelt, or an error. `subject` says what the word is, as in "level". */
export function chosen<Name extends string>(
  word: Word,
  names: readonly Name[],
  subject: string,
  diagnostics: Diagnostics,
): Name | undefined {
  return (
    respelt(word.text, names) ??
    diagnostics.error(word.at, `Unknown ${subject} ${quoted(word.text)}.${choices(word.text, names)}`)
  );
}

/** Go's spellings of a boolean, in any case. */
export function booleanOf(text: string): boolean | undefined {
  if (respelt(text, ['true', 't', '1'])) return true;
  return respelt(text, ['false', 'f', '0']) ? false : undefined;
}

/** The originals take such a path to the letter. */
export function warnOfPadding({ text, at }: Word, diagnostics: Diagnostics): void {
  if (text !== text.trim()) diagnostics.warn(at, `The white space round ${quoted(text)} is part of the name.`);
}
