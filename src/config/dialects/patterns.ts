import { PatternError } from '../../format/pattern/parts.js';
import { checkPattern, type PatternSetting, type PatternSyntax } from '../../format/pattern/pattern.js';
import type { Word } from '../diagnostics.js';
import type { Reading } from '../reading.js';

export function withEscape(format: PatternSetting, { options }: Reading): PatternSetting {
  return options.escape ? { ...format, escape: true } : { ...format };
}

/** A pattern from the file, checked. A bad one is reported, and an empty one stands in for it. */
export function patternFormat({ text, at }: Word, syntax: PatternSyntax, reading: Reading): PatternSetting {
  const { diagnostics, options, source } = reading;
  // Entities and trimming hide where a character stood, and then the pattern as a whole is pointed at.
  const start = source.text.slice(at, at + 200 + text.length).indexOf(text);
  const offsetOf = (position: number): number => (start === -1 ? at : at + start + position);
  try {
    const warnings = checkPattern({ pattern: text, syntax, verbs: options.verbs });
    for (const { position, message } of warnings) diagnostics.warn(offsetOf(position), message);
    return withEscape({ pattern: text, syntax }, reading);
  } catch (error) {
    if (!(error instanceof PatternError)) throw error;
    diagnostics.error(offsetOf(error.position), error.message);
    return { pattern: '', syntax };
  }
}
