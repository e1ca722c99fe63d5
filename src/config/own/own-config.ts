import { checkPattern, type PatternSetting, patternSchema } from '../../format/pattern/pattern.js';
import { configSchema } from '../../logger/config-schema.js';
import { type Path, pathText } from '../../support/faults.js';
import { faultsOf, isObject } from '../../support/schema.js';
import { quoted } from '../diagnostics.js';
import type { Reading } from '../reading.js';
import { type DataNode, kindOf, type ScalarNode } from '../syntax/data.js';
import { nodesOf, type Settings } from '../tree.js';
import { expandVariables } from './variables.js';

/** The data as the file has it. A number with a leading zero stays text, so that it keeps its meaning. */
export function plainData(node: DataNode): unknown {
  if (node.kind === 'scalar') return typeof node.value === 'number' && /^0\d/.test(node.text) ? node.text : node.value;
  if (node.kind === 'list') return node.items.map(plainData);
  return Object.fromEntries(node.members.map((member) => [member.key.text, plainData(member.node)]));
}

/** A value in the config that could be read in another way. */
interface Slot {
  readonly holder: object;
  readonly key: string | number;
  readonly node: ScalarNode;
}

/** What a value may have been meant as. Variables are always text, and YAML makes a number of the password 1234. */
function otherReading(value: unknown, { text }: ScalarNode): unknown {
  if (typeof value !== 'string') return value === null ? value : text;
  const word = value.trim().toLowerCase();
  if (word === 'true' || word === 'false') return word === 'true';
  return /^-?\d+(\.\d+)?$/.test(word) ? Number(word) : /^[a-z][a-z\d-]*$/.test(word) ? word : value.trim();
}

/** Lastline's own config, from JSON or YAML. */
export class OwnConfig {
  readonly config: unknown;
  private readonly slots = new Map<string, Slot>();

  constructor(
    root: DataNode,
    private readonly reading: Reading,
  ) {
    if (root.kind !== 'object') {
      const isEmpty = root.kind === 'scalar' && root.value === null;
      const found = isEmpty ? 'empty' : kindOf(root);
      reading.diagnostics.stop(root.at, `The config is ${found}; expected an object with settings such as "outputs".`);
    }
    this.config = this.valueOf(root, []);
    delete (this.config as Settings).$schema;
  }

  /** Gives each value that the schema refuses its other reading, and keeps that if the schema takes it. */
  respell(): void {
    const refused = (): Set<string> => new Set(faultsOf(configSchema, this.config).map(({ path }) => pathText(path)));
    // Mending a `type` brings the keys beside it into view, hence the rounds.
    for (let faults = refused(); ; ) {
      const undo = new Map<string, () => void>();
      for (const place of faults) {
        const slot = this.slots.get(place);
        if (slot === undefined) continue;
        this.slots.delete(place);
        const value = Reflect.get(slot.holder, slot.key);
        Reflect.set(slot.holder, slot.key, otherReading(value, slot.node));
        undo.set(place, () => Reflect.set(slot.holder, slot.key, value));
      }
      if (undo.size === 0) return;
      faults = refused();
      for (const place of faults) undo.get(place)?.();
    }
  }

  warnOfPatterns(): void {
    const { diagnostics, places } = this.reading;
    for (const [{ format }, path] of nodesOf(this.config)) {
      if (!isObject(format) || faultsOf(patternSchema, format).length > 0) continue;
      const at = places.find(this.config, [...path, 'format', 'pattern']);
      for (const { message } of checkPattern(format as PatternSetting)) diagnostics.warn(at, message);
    }
  }

  private valueOf(node: DataNode, path: Path): unknown {
    const { diagnostics, places } = this.reading;
    if (node.kind === 'scalar') return this.scalarOf(node, path);

    const holder = node.kind === 'list' ? [] : {};
    const members = new Map<string | number, { keyAt: number; at: number }>();
    const entries =
      node.kind === 'list'
        ? node.items.map((item, index) => [index, item.at, item] as const)
        : node.members.map(({ key, node: member }) => [key.text, key.at, member] as const);
    for (const [key, keyAt, member] of entries) {
      if (members.has(key)) diagnostics.error(keyAt, `The key ${quoted(String(key))} is given twice.`);
      members.set(key, { keyAt, at: member.at });
      const value = this.valueOf(member, [...path, key]);
      // Plain assignment would take "__proto__" for the prototype.
      Object.defineProperty(holder, key, { value, enumerable: true, writable: true, configurable: true });
      if (member.kind === 'scalar') this.slots.set(pathText([...path, key]), { holder, key, node: member });
    }
    return places.mark(holder, node.at, members);
  }

  private scalarOf({ value, text, at }: ScalarNode, path: Path): unknown {
    const { diagnostics, source } = this.reading;
    const damage = source.damageIn(text);
    if (damage !== undefined) diagnostics.error(at, damage);
    const expanded = expandVariables(text, (cause) => diagnostics.error(at, cause));
    // JSON has no octal numbers, and YAML reads 0440 as decimal.
    const isFileMode = path.at(-1) === 'mode' && path.at(-3) === 'outputs' && /^0o?[0-7]+$/.test(expanded);
    if (isFileMode) return Number.parseInt(expanded.replace('o', ''), 8);
    return typeof value === 'string' ? expanded : value;
  }
}
