import type { DeliveryOptions } from '../delivery/settings.js';
import type { FormatSetting } from '../format/formats.js';
import { ALL_LEVELS, FATAL, maskOf } from '../record/levels.js';
import type { Source } from '../record/record.js';
import { ConfigError, type Path } from '../support/faults.js';
import { CallerRules } from './caller-rules.js';
import type { Config, GroupConfig, OutputConfig } from './config-schema.js';

/** What one group or output lets through. */
interface Gate {
  readonly path: Path;
  readonly levels: number;
  readonly callers: CallerRules;
  readonly names: readonly string[] | undefined;
}

type Inherited = DeliveryOptions & { readonly format?: FormatSetting | undefined };

/** An output, with all that the groups around it say. */
export interface Leaf extends Inherited {
  readonly id: string;
  readonly path: Path;
  readonly config: OutputConfig;
  readonly gates: readonly Gate[];
}

/** A name and its ancestors, nearest first. */
function lineage(name: string): string[] {
  const names = [name];
  for (let dot = name.lastIndexOf('.'); dot > 0; dot = name.lastIndexOf('.', dot - 1)) names.push(name.slice(0, dot));
  return names;
}

/** The nearest ancestor on the list decides. A list of exclusions only lets all others through. */
function admitsName({ names }: Gate, name: string): boolean {
  if (names === undefined) return true;
  const nearest = lineage(name).find((each) => names.includes(each) || names.includes(`!${each}`));
  if (nearest !== undefined) return !names.includes(`!${nearest}`);
  return names.length > 0 && names.every((each) => each.startsWith('!'));
}

function inherit(outer: Inherited, inner: Inherited): Inherited {
  return {
    format: inner.format ?? outer.format,
    delivery: inner.delivery ?? outer.delivery,
    flushEvery: inner.flushEvery ?? outer.flushEvery,
    overflow: inner.overflow ?? outer.overflow,
    buffer: inner.buffer ?? outer.buffer,
  };
}

function flatten(nodes: GroupConfig['outputs'], path: Path, outer: Inherited, gates: Gate[]): Omit<Leaf, 'id'>[] {
  return nodes.flatMap((node, index) => {
    const levels = node.level === undefined ? ALL_LEVELS : maskOf(node.level);
    const ownPath = [...path, 'outputs', index];
    const ownGates = [...gates, { path: ownPath, levels, callers: new CallerRules(node.callers), names: node.names }];
    if (node.type === undefined) return flatten(node.outputs, ownPath, inherit(outer, node), ownGates);
    return [{ ...inherit(outer, node), path: ownPath, config: node, gates: ownGates }];
  });
}

/** An output with no `id` is called by its type: `file`, then `file-2`. */
function withIds(leaves: Omit<Leaf, 'id'>[]): Leaf[] {
  const taken = new Set<string>();
  for (const { config, path } of leaves) {
    if (config.id === undefined) continue;
    const message = `is "${config.id}", which another output has too; expected a unique id.`;
    if (taken.has(config.id)) throw new ConfigError('config', [{ path: [...path, 'id'], message }]);
    taken.add(config.id);
  }
  return leaves.map((leaf) => {
    let id = leaf.config.id ?? leaf.config.type;
    for (let count = 2; leaf.config.id === undefined && taken.has(id); count++) id = `${leaf.config.type}-${count}`;
    taken.add(id);
    return { ...leaf, id };
  });
}

/** Says where records go under a valid config. It opens nothing, and is too slow to ask on every call. */
export class Routing {
  readonly leaves: readonly Leaf[];
  rootLevels: number;
  readonly callers: CallerRules;
  readonly named: Map<string, number>;
  private readonly categories: ReadonlySet<string> | undefined;

  constructor(config: Config) {
    this.leaves = withIds(flatten(config.outputs ?? [{ type: 'console' }], [], config, []));
    this.rootLevels = maskOf(config.level ?? 'info');
    this.named = new Map(Object.entries(config.loggers ?? {}).map(([name, level]) => [name, maskOf(level)]));
    this.callers = new CallerRules(config.callers);
    this.categories = config.compat?.categories && new Set(['', ...config.compat.categories]);
  }

  /** A name that `compat.categories` does not list logs only `fatal`, unnamed, and only to outputs without `names`. */
  isStray(name: string): boolean {
    return this.categories?.has(name) === false;
  }

  admits(gate: Gate, name: string): boolean {
    if (this.categories === undefined || gate.names === undefined) return admitsName(gate, name);
    // Categories are flat: "a" does not take in "a.b".
    return gate.names.includes(name) && !this.isStray(name);
  }

  /** The key of `loggers` that applies to a name. */
  settingFor(name: string): string | undefined {
    return this.named.size === 0 ? undefined : lineage(name).find((each) => this.named.has(each));
  }

  /** The levels of a logger that has none of its own. */
  levelsOf(name: string): number {
    const nearest = this.settingFor(name);
    return nearest === undefined ? this.rootLevels : (this.named.get(nearest) as number);
  }

  /** Where a record goes from a logger of this name and these levels. */
  leavesFor(name: string, levels: number, rank: number, source: Source | undefined): Leaf[] {
    const pass = (callers: CallerRules, usual: number): number => callers.levelsAt(source, usual);
    return this.leaves.filter((leaf) => (this.reaching(leaf, name, levels, pass) & (1 << rank)) !== 0);
  }

  /** The levels that reach one output from some call site, for a logger that has none of its own. */
  levelsReaching(leaf: Leaf, name: string): number {
    return this.reaching(leaf, name, this.levelsOf(name), (callers, usual) => callers.levelsSomewhere(usual));
  }

  /** The levels that can reach an output, and those of them for which it depends on the call site. */
  reach(name: string, levels: number): { possible: number; bySource: number } {
    let possible = 0;
    let bySource = 0;
    for (const leaf of this.leaves) {
      const somewhere = this.reaching(leaf, name, levels, (callers, usual) => callers.levelsSomewhere(usual));
      possible |= somewhere;
      bySource |= somewhere & ~this.reaching(leaf, name, levels, (callers, usual) => callers.levelsEverywhere(usual));
    }
    return { possible, bySource };
  }

  private reaching(
    leaf: Leaf,
    name: string,
    levels: number,
    pass: (callers: CallerRules, usual: number) => number,
  ): number {
    const narrow = (mask: number, gate: Gate): number =>
      this.admits(gate, name) ? mask & pass(gate.callers, gate.levels) : 0;
    return leaf.gates.reduce(narrow, pass(this.callers, levels) & (this.isStray(name) ? 1 << FATAL : ALL_LEVELS));
  }
}
