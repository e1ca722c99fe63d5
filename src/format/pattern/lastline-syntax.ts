import { LEVEL_NAMES, LEVEL_NUMBERS } from '../../record/levels.js';
import { relativeFile } from '../../record/source-paths.js';
import { messageOf } from '../../support/problem.js';
import { didYouMean, nearest } from '../../support/suggest.js';
import { origin } from '../origin.js';
import { LEVEL_COLORS, RESET } from '../text/palette.js';
import { dateLayout } from '../time/date-layout.js';
import {
  fullFile,
  functionName,
  levelPart,
  literal,
  MAX_WIDTH,
  type Padding,
  type Parser,
  type Part,
  PatternError,
  shortFile,
  sourcePart,
  timeParts,
  type Verbs,
  verbPart,
} from './parts.js';

/** The tokens whose argument is a width. */
const TOKENS: Record<string, () => Part> = {
  level: () => ({ kind: 'level', labels: LEVEL_NAMES }),
  LEVEL: () => levelPart(LEVEL_NAMES.join(' ').toUpperCase()),
  Level: () => levelPart('Finest Fine Trace Debug Info Warn Error Fatal'),
  LVL: () => levelPart('FST FIN TRC DBG INF WRN ERR FTL'),
  levelNumber: () => levelPart(LEVEL_NUMBERS.join(' ')),
  name: () => ({ kind: 'name', fallback: '' }),
  message: () => ({ kind: 'message', withFields: false }),
  fields: () => ({ kind: 'fields', lead: '' }),
  stack: () => ({ kind: 'stack' }),
  file: () => sourcePart(shortFile),
  relativeFile: () => sourcePart(({ file }, directory) => relativeFile(file, directory)),
  fullFile: () => sourcePart(fullFile),
  line: () => sourcePart(({ line }) => String(line)),
  function: () => sourcePart(functionName),
  pid: () => literal(String(origin().pid)),
  threadId: () => literal(String(origin().threadId)),
  host: () => literal(origin().host),
};

const OTHER_TOKENS = ['time', 'utc', 'color', '/color', 'field.NAME'];
/** What other loggers call these. */
const SYNONYMS: Record<string, string> = { msg: 'message', date: 'time', logger: 'name', category: 'name' };

const STYLES: Record<string, number> = {
  bold: 1,
  dim: 2,
  italic: 3,
  underline: 4,
  inverse: 7,
  black: 30,
  red: 31,
  green: 32,
  yellow: 33,
  blue: 34,
  magenta: 35,
  cyan: 36,
  white: 37,
  gray: 90,
};

const forEveryLevel = (code: string): Part => ({ kind: 'color', labels: LEVEL_NAMES.map(() => code) });

function colorPart(style: string | undefined): Part {
  if (style === undefined) return { kind: 'color', labels: LEVEL_COLORS };
  if (Object.hasOwn(STYLES, style)) return forEveryLevel(`\x1b[${STYLES[style]}m`);
  const styles = Object.keys(STYLES);
  throw new Error(`"${style}" is not a colour.${didYouMean(style, styles)} Allowed: ${styles.join(', ')}.`);
}

function paddingOf(token: string, argument: string | undefined): Padding | undefined {
  if (argument === undefined) return undefined;
  if (/^-?\d+$/.test(argument) && Math.abs(Number(argument)) <= MAX_WIDTH) {
    return { width: Number(argument), filler: argument.startsWith('0') ? '0' : ' ' };
  }
  throw new Error(
    `"{${token}:${argument}}" needs a width of at most ${MAX_WIDTH} after its colon, such as 8, -8 or 08.`,
  );
}

function unknownToken(token: string, verbs: Verbs): Error {
  const known = [...Object.keys(TOKENS), ...OTHER_TOKENS, ...Object.keys(verbs)];
  const guess = nearest(token, [...known, ...Object.keys(SYNONYMS)]);
  const hint =
    guess === undefined ? '' : ` Did you mean "{${Object.hasOwn(SYNONYMS, guess) ? SYNONYMS[guess] : guess}}"?`;
  return new Error(`"{${token}}" is not a token.${hint} Allowed: ${known.join(', ')}; "{{" is a plain brace.`);
}

function partsOf(inside: string, verbs: Verbs): Part[] {
  const field = /^field\.([^:|]+)(?::([^|]*))?(?:\|(.*))?$/s.exec(inside);
  if (field !== null) {
    const [, path, width, fallback = ''] = field;
    return [{ kind: 'field', path, fallback, padding: paddingOf(`field.${path}`, width) }];
  }
  const [token, argument]: (string | undefined)[] & [string] = inside.split(/:(.*)/s) as [string];
  if (Object.hasOwn(verbs, token)) return [verbPart(verbs, token, argument ?? '', false)];
  if (Object.hasOwn(TOKENS, token)) return [{ ...TOKENS[token](), padding: paddingOf(token, argument) }];
  if (token === 'time') return timeParts(dateLayout(argument || 'YYYY-MM-DDTHH:mm:ss.SSSZ'));
  if (token === 'utc') return timeParts(dateLayout(argument || 'YYYY-MM-DDTHH:mm:ss.SSS[Z]'), true);
  if (token === 'color') return [colorPart(argument)];
  if (token === '/color') return [forEveryLevel(RESET)];
  throw unknownToken(token, verbs);
}

/** Lets `{fields}` take over the spaces before it, so that a record with none does not end in them. */
function add(parts: Part[], part: Part): void {
  const last = parts.at(-1);
  if (part.kind === 'fields' && part.padding === undefined && last?.kind === 'text' && last.padding === undefined) {
    const kept = last.text.replace(/(?<! ) +$/, '');
    parts.splice(-1, 1, literal(kept), { kind: 'fields', lead: last.text.slice(kept.length) });
  } else {
    parts.push(part);
  }
}

/** `{time:HH:mm:ss} {LEVEL:-5} {message} {fields}` */
export const parseLastline: Parser = (pattern, verbs) => {
  const parts: Part[] = [];
  for (const { 0: piece, 1: inside, index } of pattern.matchAll(/\{\{|\}\}?|\{([^{}]*)\}|\{|[^{}]+/g)) {
    try {
      if (piece === '{') throw new Error('A "{" is never closed. Write "{{" for a plain brace.');
      if (inside === undefined) parts.push(literal(/^[{}]/.test(piece) ? piece[0] : piece));
      else for (const part of partsOf(inside, verbs)) add(parts, part);
    } catch (error) {
      throw new PatternError(messageOf(error), index);
    }
  }
  // A colour left on would run into the next record.
  const lastColor = parts.findLast((part) => part.kind === 'color');
  if (lastColor !== undefined && lastColor.labels[0] !== RESET) parts.push(forEveryLevel(RESET));
  return pattern.endsWith('\n') ? parts : [...parts, literal('\n')];
};
