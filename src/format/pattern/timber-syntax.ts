import { functionPath, packagePath } from '../../record/source-paths.js';
import { goLayout } from '../time/go-layout.js';
import {
  fullFile,
  GO_LEVEL,
  GO_MESSAGE,
  literal,
  MAX_WIDTH,
  type Parser,
  type Part,
  shortFile,
  sourcePart,
  timeParts,
} from './parts.js';

const LAYOUTS: Record<string, string> = { T: '15:04:05.000', t: '15:04:05', D: '2006-01-02', d: '2006/01/02' };

const VERBS: Record<string, Part> = {
  L: GO_LEVEL,
  M: GO_MESSAGE,
  S: sourcePart((source) => `${fullFile(source)}:${source.line}`, ':0'),
  s: sourcePart((source) => `${shortFile(source)}:${source.line}`, ':0'),
  x: sourcePart((source) => shortFile(source).replace(/\.[^.]*$/, '')),
  P: sourcePart(functionPath, '_'),
  p: sourcePart(({ file }, directory) => packagePath(file, directory), '_'),
};

/** `%D %T %-5L %M` */
export const parseTimber: Parser = (pattern, _verbs, warnings) => {
  const parts: Part[] = [];
  for (const { 0: text, 1: digits = '', 2: verb, index } of pattern.matchAll(
    /%(?:[-+]?\d+)?$|%([-+]?\d+)?(\D)|[^%]+/gu,
  )) {
    const width = Math.max(-MAX_WIDTH, Math.min(Number(digits), MAX_WIDTH));
    const filler = /^\+?0/.test(digits) ? '0' : ' ';
    if (verb === undefined) {
      parts.push(literal(text));
    } else if (verb in VERBS) {
      parts.push({ ...VERBS[verb], padding: width === 0 ? undefined : { width, filler } });
    } else if (verb in LAYOUTS) {
      // timber pads an empty text here, and then adds the time.
      parts.push(literal(filler.repeat(Math.abs(width))), ...timeParts(goLayout(LAYOUTS[verb])));
    } else {
      parts.push(literal(verb));
      if (verb === '%') continue;
      const other = [verb.toUpperCase(), verb.toLowerCase()].find((name) => name in VERBS || name in LAYOUTS);
      const hint = other === undefined ? '' : ` Did you mean "%${other}"?`;
      warnings.push({ position: index, message: `"${text}" is not a verb, and prints "${verb}".${hint}` });
    }
  }
  return [...parts, literal('\n')];
};
