import { createScanner, type Node, type ParseError, parseTree, printParseErrorCode } from 'jsonc-parser';
import { MAX_DEPTH, TOO_DEEP } from '../limits.js';
import type { ConfigSource } from '../source.js';
import type { DataNode } from './data.js';

const CAUSES: Partial<Record<ReturnType<typeof printParseErrorCode>, string>> = {
  InvalidSymbol: 'this is no JSON value; text needs straight double quotes',
  InvalidEscapeCharacter: 'a backslash in text must be doubled',
  InvalidCharacter: 'a control character in text must be escaped',
  PropertyNameExpected: 'a key in double quotes is expected',
  ValueExpected: 'a value is expected',
  ColonExpected: 'a colon is expected',
  CommaExpected: 'a comma is missing before this',
  CloseBraceExpected: 'a closing } is expected',
  CloseBracketExpected: 'a closing ] is expected',
  EndOfFileExpected: 'there is text after the end of the config',
  UnexpectedEndOfComment: 'this comment is never closed',
  UnexpectedEndOfString: 'this text has no closing quote',
};

/** The parser recurses, so the depth is measured first. */
function refuseDeepNesting({ text, diagnostics }: ConfigSource): void {
  const scanner = createScanner(text, true);
  const closers: string[] = [];
  while (scanner.getPosition() < text.length) {
    scanner.scan();
    const first = text[scanner.getTokenOffset()];
    if (first === '{' || first === '[') closers.push(first === '{' ? '}' : ']');
    else if (first === closers.at(-1)) closers.pop();
    if (closers.length > MAX_DEPTH) diagnostics.stop(scanner.getTokenOffset(), TOO_DEEP);
  }
}

function dataOf({ type, offset: at, value, children = [] }: Node): DataNode {
  if (type === 'array') return { kind: 'list', at, items: children.map(dataOf) };
  if (type !== 'object') return { kind: 'scalar', at, value, text: String(value) };
  const members = children.flatMap(({ children: [key, member] = [] }) =>
    member === undefined ? [] : [{ key: { text: key.value, at: key.offset }, node: dataOf(member) }],
  );
  return { kind: 'object', at, members };
}

/** Comments and trailing commas are allowed. `ignoresRest` says whether anything may follow the first value. */
export function readJson(source: ConfigSource, ignoresRest: (root: DataNode) => boolean): DataNode {
  refuseDeepNesting(source);
  const errors: ParseError[] = [];
  const tree = parseTree(source.text, errors, { allowTrailingComma: true });
  if (tree === undefined) return source.diagnostics.stop(errors[0]?.offset ?? 0, 'Invalid JSON: there is no value.');

  const root = dataOf(tree);
  const isWhole = !errors.some(({ error }) => printParseErrorCode(error).startsWith('Close'));
  const end = isWhole && ignoresRest(root) ? tree.offset + tree.length : Number.POSITIVE_INFINITY;
  let endOfFaultyLine = -1;
  for (const { error, offset } of errors) {
    // Further errors on a line only follow from its first.
    if (offset >= end || offset <= endOfFaultyLine) continue;
    const lineEnd = source.text.indexOf('\n', offset);
    endOfFaultyLine = lineEnd === -1 ? source.text.length : lineEnd;
    source.diagnostics.error(offset, `Invalid JSON: ${CAUSES[printParseErrorCode(error)] ?? 'this is malformed'}.`);
  }
  source.diagnostics.throwErrors();
  return root;
}
