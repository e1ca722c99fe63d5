import type { Dialect } from '../dialects/detect.js';
import type { ConfigSource } from '../source.js';

export type Syntax = 'XML' | 'JSON' | 'YAML';

const SYNTAXES: Record<Dialect, readonly Syntax[]> = {
  lastline: ['YAML', 'JSON'],
  seelog: ['XML'],
  log4go: ['XML'],
  'log4go-jeanphorn': ['XML', 'JSON'],
  timber: ['XML', 'JSON'],
};

function apparentSyntax({ text, file }: ConfigSource): Syntax {
  const start = text.trimStart();
  if (start.startsWith('<')) return 'XML';
  if (/^(\/[/*]|[{[])/.test(start)) {
    // Braces may also start YAML, whose keys need no quotes.
    return /\.ya?ml$/i.test(file) || (!/\.json.?$/i.test(file) && /^\{\s*\w/.test(start)) ? 'YAML' : 'JSON';
  }
  // Go's parser skips stray text before the root.
  if (/^[ \t]*<(\?xml|seelog|logging)\b/im.test(text) && !/\.ya?ml$/i.test(file)) return 'XML';
  if (/\.xml$/i.test(file)) return 'XML';
  return /\.json.?$/i.test(file) ? 'JSON' : 'YAML';
}

export function syntaxOf(source: ConfigSource, dialect: Dialect | undefined): Syntax {
  const syntax = apparentSyntax(source);
  if (dialect === undefined || SYNTAXES[dialect].includes(syntax)) return syntax;
  const expected = SYNTAXES[dialect].join(' or ');
  const cause = source.text.trim() === '' ? 'this one is empty' : 'this one is not';
  return source.diagnostics.stop(0, `A ${dialect} config is written in ${expected}, and ${cause}.`);
}
