import { about, callback, dictionary, flag, type Infer, object, oneOf, required, text } from '../../support/schema.js';
import type { Verb } from './parts.js';

const SYNTAXES = ['lastline', 'seelog', 'log4go', 'log4go-jeanphorn', 'timber'] as const;
export type PatternSyntax = (typeof SYNTAXES)[number];

export const patternShape = object({
  pattern: required(text),
  syntax: about('Default: lastline.', oneOf(SYNTAXES)),
  escape: about("Whether to escape control characters in the caller's text. Default: only in lastline's syntax.", flag),
  verbs: dictionary(callback<Verb>()),
  compat: about(
    'What a Go library does to the message in some of its formats.',
    object({ escape: oneOf(['json', 'xml', 'newlines']) }),
  ),
});

export type PatternSetting = Infer<typeof patternShape>;
