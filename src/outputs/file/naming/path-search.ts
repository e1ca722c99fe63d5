import { join, parse, sep } from 'node:path';
import { dateLayout } from '../../../format/time/date-layout.js';
import { namesIn } from '../disk.js';
import type { PathPart, PathValues } from '../path-template.js';

/** Text as it stands, or a regular expression for text that varies. */
type Piece = string | { readonly shape: string };

interface Candidate {
  readonly directory: string;
  readonly name: string;
  /** What the name of a live file there looks like. */
  readonly pattern: RegExp;
}

const SEPARATOR = sep === '/' ? '/' : /[/\\]/;

function piecesOf(part: PathPart, values: PathValues, isAnyId: boolean): Piece[] {
  if (typeof part === 'string') return [part];
  if ('date' in part) return dateLayout(part.date) as Piece[];
  return [
    isAnyId && (part.value === 'pid' || part.value === 'threadId') ? { shape: '\\d+' } : (values[part.value] ?? ''),
  ];
}

function segmentsOf(pieces: Piece[]): Piece[][] {
  const segments: Piece[][] = [[]];
  for (const piece of pieces) {
    const [first, ...rest] = typeof piece === 'string' ? piece.split(SEPARATOR) : [piece];
    segments[segments.length - 1].push(first);
    segments.push(...rest.map((text) => [text]));
  }
  return segments;
}

function patternOf(segment: Piece[]): RegExp {
  const sourceOf = (piece: Piece): string =>
    typeof piece === 'string' ? piece.replace(/[^\w\s]/g, '\\$&') : `(?:${piece.shape})`;
  return new RegExp(`^${segment.map(sourceOf).join('')}$`);
}

/** Every name in every directory that an absolute path template can lead to, at any date. */
export function findPaths(parts: readonly PathPart[], values: PathValues, isAnyId: boolean): Candidate[] {
  const { root } = parse(parts[0] as string);
  const below = [(parts[0] as string).slice(root.length), ...parts.slice(1)];
  const segments = segmentsOf(below.flatMap((part) => piecesOf(part, values, isAnyId)));
  const pattern = patternOf(segments.pop() ?? []);
  let directories = [root];
  for (const segment of segments) {
    const isFixed = segment.every((piece) => typeof piece === 'string');
    const wanted = patternOf(segment);
    directories = directories.flatMap((directory) => {
      const names = isFixed ? [segment.join('')] : namesIn(directory).filter((name) => wanted.test(name));
      return names.map((name) => join(directory, name));
    });
  }
  return directories.flatMap((directory) => namesIn(directory).map((name) => ({ directory, name, pattern })));
}
