import { didYouMean } from '../../support/suggest.js';
import { quoted, type Word } from '../diagnostics.js';
import type { ConfigSource } from '../source.js';
import { type DataNode, kindOf } from '../syntax/data.js';
import { folded, respelt } from './spelling.js';

const isNull = (node: DataNode): boolean => node.kind === 'scalar' && node.value === null;

/** JSON has no comments, so people write them as keys. */
const COMMENT_KEY = /^[_#/$]|comment/i;

/** The type of each key. Those that are not `nested` are checked whether or not they are used. */
type Types<Key extends string> = Readonly<Record<Key, 'text' | 'flag' | 'nested'>>;

/** An object as Go decodes it: keys in any case, the last of repeats, null as absent, unknown keys ignored. */
export class GoObject<Key extends string> {
  readonly at: number;
  private readonly nodes = new Map<string, DataNode>();

  /** `subject` names the object in messages. */
  constructor(
    node: DataNode,
    subject: string,
    types: Types<Key>,
    private readonly source: ConfigSource,
  ) {
    this.at = node.at;
    if (node.kind !== 'object') {
      this.mistyped(node, subject, 'a JSON object');
      return;
    }
    const keys = Object.keys(types) as Key[];
    for (const { key, node: member } of node.members) {
      const known = keys.find((name) => name === key.text.toLowerCase());
      if (known !== undefined && !isNull(member)) this.nodes.set(known, member);
      if (known !== undefined || COMMENT_KEY.test(key.text)) continue;
      source.diagnostics.warn(key.at, `The unknown key ${quoted(key.text)} is ignored.${didYouMean(key.text, keys)}`);
    }
    for (const key of keys) {
      if (types[key] === 'text') this.text(key);
      else if (types[key] === 'flag') this.flag(key);
    }
  }

  /** A number is taken as its digits. */
  text(key: Key): Word | undefined {
    const node = this.nodes.get(key);
    if (node === undefined) return undefined;
    if (node.kind !== 'scalar' || typeof node.value === 'boolean') return this.mistyped(node, `"${key}"`, 'text');
    const damage = this.source.damageIn(node.text);
    if (damage !== undefined) this.source.diagnostics.warn(node.at, damage);
    return node;
  }

  flag(key: Key): boolean {
    const node = this.nodes.get(key);
    if (node === undefined) return false;
    if (node.kind === 'scalar' && respelt(node.text, ['true', 'false'])) return folded(node.text) === 'true';
    return this.mistyped(node, `"${key}"`, 'true or false') ?? false;
  }

  object<Inner extends string>(key: Key, types: Types<Inner>): GoObject<Inner> | undefined {
    const node = this.nodes.get(key);
    return node && new GoObject(node, `"${key}"`, types, this.source);
  }

  objects<Inner extends string>(key: Key, types: Types<Inner>): GoObject<Inner>[] {
    const node = this.nodes.get(key);
    if (node === undefined) return [];
    if (node.kind !== 'list') return this.mistyped(node, `"${key}"`, 'a list') ?? [];
    const items = node.items.filter((item) => !isNull(item));
    return items.map((item) => new GoObject(item, `An entry of "${key}"`, types, this.source));
  }

  private mistyped(node: DataNode, subject: string, expected: string): undefined {
    this.source.diagnostics.error(node.at, `${subject} is ${kindOf(node)}; expected ${expected}.`);
  }
}
