import { dateLayout } from '../../format/time/date-layout.js';
import { formatTime } from '../../format/time/layout.js';
import { didYouMean } from '../../support/suggest.js';

const VALUE_TOKENS = ['host', 'pid', 'threadId', 'name'] as const;
const LONGEST_VALUE = 120;

export type PathValues = Readonly<Partial<Record<(typeof VALUE_TOKENS)[number], string>>>;
export type PathPart = string | { readonly date: string } | { readonly value: keyof PathValues };

function partOf(inside: string): PathPart {
  const value = VALUE_TOKENS.find((token) => token === inside);
  if (value !== undefined) return { value };
  if (inside === 'date' || inside.startsWith('date:')) {
    const date = inside.slice(5) || 'YYYY-MM-DD';
    if (dateLayout(date).every((token) => typeof token === 'string' || token.kind === 'clock')) return { date };
    throw new Error(`"{${inside}}" changes more often than once a second.`);
  }
  const known = ['date', ...VALUE_TOKENS];
  throw new Error(
    `"{${inside}}" is not a token.${didYouMean(inside, known)} Allowed: ${known.join(', ')}; "{{" is a plain brace.`,
  );
}

/** Reads a path such as `logs/{date}/app-{pid}.log`. Throws at a token that it does not know. */
export function parsePath(path: string): PathPart[] {
  return [...path.matchAll(/\{\{|\}\}?|\{([^{}]*)\}|\{|[^{}]+/g)].map(([piece, inside]) => {
    if (piece === '{') throw new Error('A "{" is never closed. Write "{{" for a plain brace.');
    if (inside !== undefined) return partOf(inside);
    return /^[{}]/.test(piece) ? piece[0] : piece;
  });
}

export const quotePath = (path: string): string => path.replace(/[{}]/g, '$&$&');

export const isDate = (part: PathPart): part is { readonly date: string } => typeof part !== 'string' && 'date' in part;

export function renderPath(parts: readonly PathPart[], values: PathValues, time: number, isUtc: boolean): string {
  const render = (part: PathPart): string => {
    if (typeof part === 'string') return part;
    return 'date' in part ? formatTime(dateLayout(part.date), time, isUtc) : (values[part.value] ?? '');
  };
  return parts.map(render).join('');
}

export function shortHash(text: string): string {
  let hash = 0x811c9dc5;
  for (let index = 0; index < text.length; index++) hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  return (hash >>> 0).toString(16).padStart(8, '0');
}

/** Any text as one harmless piece of a file name: no separator, no leading or trailing dot, and not too long. */
export function safeSegment(text: string): string {
  const encode = (character: string): string => Buffer.from(character).toString('hex').replace(/../g, '%$&');
  const safe = text.replace(/^\.|\.$|[^\p{L}\p{N}_.@-]/gu, encode);
  if (Buffer.byteLength(safe) <= LONGEST_VALUE) return safe;
  return `${[...safe].slice(0, LONGEST_VALUE / 5).join('')}~${shortHash(text)}`;
}
