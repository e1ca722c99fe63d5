import type { Config, GroupConfig, OutputConfig } from '../../logger/config-schema.js';
import { type Leaf, Routing } from '../../logger/routing.js';
import { maskOf } from '../../record/levels.js';
import { probeFor, sampleLinesFor } from './samples.js';
import { callerText, levelsText, outputText } from './wording.js';

type Branch = OutputConfig | GroupConfig;

function settingsText(node: Branch | Config): string[] {
  const { level, delivery, flushEvery } = node;
  const { names, rotate = {} } = node as { names?: string[]; rotate?: object };
  const rotation = Object.entries(rotate).filter(([, value]) => value !== undefined && typeof value !== 'object');
  return [
    level !== undefined && levelsText(maskOf(level)),
    names !== undefined && `loggers ${names.map((name) => name || '(unnamed)').join(', ')}`,
    delivery !== undefined && `${delivery} delivery`,
    flushEvery !== undefined && `flushed every ${flushEvery}${typeof flushEvery === 'number' ? ' ms' : ''}`,
    rotation.length > 0 && `rotates: ${rotation.map((pair) => pair.join(' ')).join(', ')}`,
  ].filter((text) => text !== false);
}

/** Every group and output of a config, with what it lets through and a line as it would be written. */
export function routingTree(given: Config): string[] {
  const config = {
    ...given,
    level: given.level ?? 'info',
    outputs: given.outputs ?? [{ type: 'console' }],
  } satisfies Config;
  const routing = new Routing(config);
  const sampleLines = sampleLinesFor(config, routing);
  const leaves = new Map<Branch, Leaf>(routing.leaves.map((leaf) => [leaf.config, leaf]));

  const samplesOf = (leaf: Leaf): string[] => {
    const probe = probeFor(leaf, routing, config);
    return probe === undefined ? ['(no record reaches it)'] : sampleLines(leaf, probe);
  };

  const draw = (branches: readonly Branch[]): string[] =>
    branches.flatMap((branch, index) => {
      const leaf = leaves.get(branch);
      const title = [leaf === undefined ? 'group' : outputText(leaf), settingsText(branch).join('; ')];
      const below = leaf === undefined ? draw((branch as GroupConfig).outputs) : samplesOf(leaf);
      const [corner, stem] = index === branches.length - 1 ? ['└─ ', '   '] : ['├─ ', '│  '];
      const body = [...(branch.callers ?? []).map(callerText), ...below];
      return [corner + title.filter(Boolean).join(': '), ...body.map((line) => stem + line)];
    });

  return [
    `root: ${settingsText(config).join('; ')}`,
    ...Object.entries(config.loggers ?? {}).map(([name, level]) => `logger ${name}: ${levelsText(maskOf(level))}`),
    ...(config.compat?.categories === undefined ? [] : ['any other logger: fatal']),
    ...(config.callers ?? []).map(callerText),
    ...(config.outputs.length === 0 ? ['(no outputs)'] : draw(config.outputs)),
  ];
}
