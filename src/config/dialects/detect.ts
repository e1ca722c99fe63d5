import { basename } from 'node:path';
import { choices, quoted } from '../diagnostics.js';
import type { ConfigSource } from '../source.js';
import type { DataNode } from '../syntax/data.js';
import type { XmlElement } from '../syntax/xml.js';
import { folded } from './spelling.js';

export const DIALECTS = ['lastline', 'seelog', 'log4go', 'log4go-jeanphorn', 'timber'] as const;
export type Dialect = (typeof DIALECTS)[number];

/** The dialect that a file is read as, and others that it could have been written for. */
export interface Verdict {
  readonly dialect: Dialect;
  readonly alternatives: readonly Dialect[];
}

const certainly = (dialect: Dialect): Verdict => ({ dialect, alternatives: [] });

function hasChild({ children }: XmlElement, ...names: string[]): boolean {
  return children.some(({ name }) => names.includes(folded(name)));
}

function isOnlyInJeanphorn({ name, text, attributes }: XmlElement): boolean {
  if (folded(name) !== 'property') return false;
  const property = folded(attributes.findLast((attribute) => folded(attribute.name) === 'name')?.text ?? '');
  return property === 'sanitize' || (property === 'format' && /%C|%D\{/.test(text));
}

export function detectXml(root: XmlElement, { file, diagnostics }: ConfigSource): Verdict {
  const name = folded(root.name);
  const isLogging = name === 'logging';
  const filters = root.children.filter((child) => folded(child.name) === 'filter');
  if (name === 'seelog' || (filters.length === 0 && hasChild(root, 'outputs', 'formats'))) return certainly('seelog');
  if (!isLogging && filters.length === 0) {
    diagnostics.stop(root.at, `Unknown root element ${quoted(root.name)}.${choices(root.name, ['seelog', 'logging'])}`);
  }
  if (isLogging && filters.some((filter) => hasChild(filter, 'granular', 'format'))) return certainly('timber');
  if (isLogging && /timber/i.test(basename(file))) {
    return { dialect: 'timber', alternatives: ['log4go', 'log4go-jeanphorn'] };
  }
  if (filters.some(({ children }) => children.some(isOnlyInJeanphorn))) return certainly('log4go-jeanphorn');
  return { dialect: 'log4go', alternatives: isLogging ? ['log4go-jeanphorn', 'timber'] : ['log4go-jeanphorn'] };
}

export function detectJson(root: DataNode): Verdict {
  const keys = root.kind === 'object' ? root.members.map(({ key }) => folded(key.text)) : [];
  if (['console', 'files', 'sockets'].some((key) => keys.includes(key))) return certainly('log4go-jeanphorn');
  return certainly(keys.includes('filters') ? 'timber' : 'lastline');
}
