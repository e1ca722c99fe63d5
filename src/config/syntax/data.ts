import type { Word } from '../diagnostics.js';

/** JSON or YAML as written: every value knows its offset, and repeated keys are all kept. */
export type DataNode = ObjectNode | ListNode | ScalarNode;

interface ObjectNode {
  readonly kind: 'object';
  readonly at: number;
  readonly members: readonly Member[];
}

export interface Member {
  readonly key: Word;
  readonly node: DataNode;
}

interface ListNode {
  readonly kind: 'list';
  readonly at: number;
  readonly items: readonly DataNode[];
}

export interface ScalarNode {
  readonly kind: 'scalar';
  readonly at: number;
  readonly value: string | number | boolean | null;
  /** A string's value, or the spelling of any other. */
  readonly text: string;
}

/** For messages. The value itself may be a secret. */
export function kindOf(node: DataNode): string {
  if (node.kind !== 'scalar') return node.kind === 'list' ? 'a list' : 'an object';
  return node.value === null ? 'null' : `a ${typeof node.value}`;
}
