import type { Path } from '../support/faults.js';
import { isObject } from '../support/schema.js';

export type Settings = Record<string, unknown>;

/** The top of a config, then each group and output in it. The config need not be valid. */
export function* nodesOf(node: unknown, path: Path = []): Generator<[Settings, Path]> {
  if (!isObject(node)) return;
  yield [node, path];
  if (!Array.isArray(node.outputs)) return;
  for (const [index, inner] of node.outputs.entries()) yield* nodesOf(inner, [...path, 'outputs', index]);
}
