import type { Word } from '../../diagnostics.js';
import type { Reading } from '../../reading.js';
import type { DataNode } from '../../syntax/data.js';
import { Properties, type Property } from '../filter-xml.js';
import { GoObject } from '../go-json.js';
import type { Filter } from './filter.js';

const PAIR = { name: 'text', value: 'text' } as const;
const GRANULAR = { path: 'text', level: 'text' } as const;
const FILTER = {
  enabled: 'flag',
  tag: 'text',
  type: 'text',
  level: 'text',
  format: 'nested',
  properties: 'nested',
  granulars: 'nested',
} as const;

function propertyOf(pair: GoObject<keyof typeof PAIR>): Property {
  const empty: Word = { text: '', at: pair.at };
  return { name: pair.text('name') ?? empty, value: pair.text('value') ?? empty };
}

export function filtersInJson(root: DataNode, { source, diagnostics }: Reading): Filter[] {
  const entries = new GoObject(root, 'The config', { filters: 'nested' }, source).objects('filters', FILTER);
  // A disabled filter is read too, since its values must have the right types.
  return entries.flatMap((entry) => {
    const pair = entry.object('format', PAIR);
    const format = pair && propertyOf(pair);
    const granulars = entry.objects('granulars', GRANULAR);
    const filter = {
      at: entry.at,
      tag: entry.text('tag')?.text ?? '',
      type: entry.text('type'),
      level: entry.text('level'),
      format: format?.name.text || format?.value.text ? format.value : undefined,
      properties: new Properties(entry.objects('properties', PAIR).map(propertyOf), diagnostics),
      granulars: granulars.map((each) => ({ at: each.at, path: each.text('path'), level: each.text('level') })),
    };
    return entry.flag('enabled') ? filter : [];
  });
}
