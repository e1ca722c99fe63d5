import { Composer, type CST, isAlias, isMap, isSeq, Lexer, type ParsedNode, Parser, type YAMLError } from 'yaml';
import { MAX_BYTES, MAX_DEPTH, TOO_DEEP } from '../limits.js';
import type { ConfigSource } from '../source.js';
import type { DataNode, Member } from './data.js';

/** What a value comes to once its aliases are written out: characters and values, and levels of nesting. */
interface Measured {
  readonly node: DataNode;
  readonly weight: number;
  readonly height: number;
}

/** The parser's stack also holds the document and the current scalar. */
const MAX_STACK = MAX_DEPTH + 2;

function* tokensOf({ text, diagnostics }: ConfigSource): Generator<CST.Token> {
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(text)) {
    for (const token of parser.next(lexeme)) {
      if (token.type === 'error') diagnostics.stop(token.offset, 'Invalid YAML: this is not expected here.');
      yield token;
    }
    if (parser.stack.length > MAX_STACK) diagnostics.stop(parser.offset, TOO_DEEP);
  }
  yield* parser.end();
}

/** The library's messages may quote the file after a colon, and that may be a password. */
function causeOf({ code, message }: YAMLError): string {
  if (code === 'TAG_RESOLVE_FAILED') return 'Tags are not supported; put text that starts with ! in quotes';
  return message.replace(/: .*/s, '');
}

class TreeBuilder {
  private readonly anchors = new Map<string, Measured>();

  constructor(private readonly source: ConfigSource) {}

  build(yaml: ParsedNode | null, fallbackAt: number): Measured {
    const at = yaml?.range[0] ?? fallbackAt;
    const { diagnostics } = this.source;
    if (isAlias(yaml)) {
      const cause = 'Invalid YAML: this alias has no anchor before it. Put text that starts with * in quotes.';
      return this.anchors.get(yaml.source) ?? diagnostics.stop(at, cause);
    }
    const measured = this.measure(yaml, at);
    if (measured.height > MAX_DEPTH) diagnostics.stop(at, TOO_DEEP);
    if (yaml?.anchor) this.anchors.set(yaml.anchor, measured);
    return measured;
  }

  private measure(yaml: ParsedNode | null, at: number): Measured {
    let [weight, height] = [1, 1];
    const part = (child: ParsedNode | null, childAt = at): DataNode => {
      const measured = this.build(child, childAt);
      weight += measured.weight;
      height = Math.max(height, measured.height + 1);
      if (weight > 2 * MAX_BYTES) this.source.diagnostics.stop(at, 'The aliases make the config larger than 1 MiB.');
      return measured.node;
    };

    if (isSeq(yaml)) return { node: { kind: 'list', at, items: yaml.items.map((item) => part(item)) }, weight, height };
    if (isMap(yaml)) {
      const members = yaml.items.map((pair) => {
        const key = part(pair.key);
        if (key.kind !== 'scalar')
          return this.source.diagnostics.stop(
            key.at,
            'Invalid YAML: a key must be text. Put a value that starts with { or [ in quotes.',
          );
        return { key, node: part(pair.value, key.at) };
      });
      return { node: { kind: 'object', at, members: this.merged(members) }, weight, height };
    }
    const value = yaml === null || isAlias(yaml) ? null : (yaml.value as string | number | boolean | null);
    const text = typeof value === 'string' ? value : (yaml?.source ?? '');
    return { node: { kind: 'scalar', at, value, text }, weight: 1 + text.length, height: 0 };
  }

  /** `<<: *defaults` brings in the keys that the object does not set itself. */
  private merged(members: Member[]): Member[] {
    const result = members.filter(({ key }) => key.text !== '<<');
    const taken = new Set(result.map(({ key }) => key.text));
    for (const { key, node } of members.filter((member) => member.key.text === '<<')) {
      for (const base of node.kind === 'list' ? node.items : [node]) {
        if (base.kind !== 'object') return this.source.diagnostics.stop(key.at, 'Invalid YAML: << takes an object.');
        for (const member of base.members) {
          if (!taken.has(member.key.text)) result.push(member);
          taken.add(member.key.text);
        }
      }
    }
    return result;
  }
}

export function readYaml(source: ConfigSource): DataNode {
  const { diagnostics, text } = source;
  // Repeated keys are found later, in linear time.
  const composer = new Composer({ schema: 'core', merge: false, resolveKnownTags: false, uniqueKeys: false });
  const [document, ...others] = composer.compose(tokensOf(source), true, text.length);
  const second = others.find(({ contents }) => contents !== null && contents.range[1] > contents.range[0]);
  if (second !== undefined) diagnostics.error(second.range[0], 'Invalid YAML: a config is one document.');

  const tags = document.warnings.filter(({ code }) => code === 'TAG_RESOLVE_FAILED');
  for (const error of [...document.errors, ...tags])
    diagnostics.error(error.pos[0], `Invalid YAML: ${causeOf(error)}.`);
  diagnostics.throwErrors();
  return new TreeBuilder(source).build(document.contents, 0).node;
}
