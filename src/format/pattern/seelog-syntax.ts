import { relativeFile } from '../../record/source-paths.js';
import { messageOf } from '../../support/problem.js';
import { nearest } from '../../support/suggest.js';
import { goLayout } from '../time/go-layout.js';
import {
  fullFile,
  functionName,
  GO_MESSAGE,
  levelPart,
  literal,
  type Parser,
  type Part,
  PatternError,
  shortFile,
  sourcePart,
  timeParts,
  verbPart,
} from './parts.js';

const UNKNOWN = '???';

const PLAIN_VERBS: Record<string, Part | Part[]> = {
  Msg: GO_MESSAGE,
  Level: levelPart('Trace Trace Trace Debug Info Warn Error Critical'),
  LEVEL: levelPart('TRACE TRACE TRACE DEBUG INFO WARN ERROR CRITICAL'),
  Lev: levelPart('Trc Trc Trc Dbg Inf Wrn Err Crt'),
  LEV: levelPart('TRC TRC TRC DBG INF WRN ERR CRT'),
  l: levelPart('t t t d i w e c'),
  Time: timeParts(goLayout('15:04:05')),
  UTCTime: timeParts(goLayout('15:04:05'), true),
  Ns: { kind: 'nanoseconds' },
  UTCNs: { kind: 'nanoseconds' },
  FullPath: sourcePart(fullFile, UNKNOWN),
  RelFile: sourcePart(({ file }, directory) => relativeFile(file, directory), UNKNOWN),
  File: sourcePart(shortFile, UNKNOWN),
  Line: sourcePart(({ line }) => String(line), '-1'),
  Func: sourcePart(functionName, UNKNOWN),
  FuncShort: sourcePart((source) => functionName(source).replace(/^.*\./s, ''), UNKNOWN),
  n: literal('\n'),
  r: literal('\r'),
  t: literal('\t'),
};

const VERBS_WITH_PARAMETER: Record<string, (parameter: string) => Part | Part[]> = {
  Date: (layout) => timeParts(goLayout(layout || '2006-01-02')),
  UTCDate: (layout) => timeParts(goLayout(layout || '2006-01-02'), true),
  EscM: (codes) => literal(codes === '' ? 'WRONG_ESCAPE' : `\x1b[${codes}m`),
};

function hintFor(letters: string, names: string[]): string {
  const guess = nearest(letters, [...names, 'Message']);
  return guess === undefined ? '' : ` Did you mean "%${guess === 'Message' ? 'Msg' : guess}"?`;
}

/** `%Date %Time [%LEV] %Msg%n` */
export const parseSeelog: Parser = (pattern, verbs, warnings) => {
  const names = [PLAIN_VERBS, VERBS_WITH_PARAMETER, verbs].flatMap((table) => Object.keys(table));
  const longestFirst = names.toSorted((one, other) => other.length - one.length);
  const parts: (Part | Part[])[] = [];
  const piece = /%%|%(\p{L}*)|[^%]+/uy;
  for (let match = piece.exec(pattern); match !== null; match = piece.exec(pattern)) {
    const { 0: text, 1: letters, index: position } = match;
    if (letters === undefined) {
      parts.push(literal(text === '%%' ? '%' : text));
      continue;
    }
    if (letters === '') {
      throw new PatternError('A "%" has no verb after it. There are no widths, and "%%" is a percent sign.', position);
    }
    const name = longestFirst.find((candidate) => candidate !== '' && letters.startsWith(candidate));
    if (name === undefined) {
      throw new PatternError(
        `"${text}" is not a verb.${hintFor(letters, names)} Allowed: ${names.join(', ')}.`,
        position,
      );
    }
    const rest = letters.slice(name.length);
    const isCustom = Object.hasOwn(verbs, name);
    let parameter = '';
    if (rest === '' && pattern[piece.lastIndex] === '(' && (isCustom || name in VERBS_WITH_PARAMETER)) {
      const close = pattern.indexOf(')', piece.lastIndex);
      if (close === -1) throw new PatternError(`The parenthesis after "${text}" is never closed.`, position);
      parameter = pattern.slice(piece.lastIndex + 1, close);
      piece.lastIndex = close + 1;
    }
    try {
      if (isCustom) parts.push(verbPart(verbs, name, parameter, true));
      else parts.push(PLAIN_VERBS[name] ?? VERBS_WITH_PARAMETER[name](parameter));
    } catch (error) {
      throw new PatternError(`"${text}" cannot be used: ${messageOf(error)}`, position);
    }
    parts.push(literal(rest));

    const isMiscased = names.some((other) => other.toLowerCase() === letters.toLowerCase());
    if (rest !== '' && (isMiscased || (name.length > 1 && /^\p{Ll}/u.test(rest)))) {
      const message = `"${text}" is read as "%${name}" and the plain text "${rest}".${hintFor(letters, names)}`;
      warnings.push({ position, message });
    } else if (name === 'EscM' && parameter === '') {
      warnings.push({ position, message: '"%EscM" has no codes, so it prints WRONG_ESCAPE.' });
    }
  }
  return parts.flat();
};
