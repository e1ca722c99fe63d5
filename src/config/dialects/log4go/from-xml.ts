import type { OutputConfig } from '../../../logger/config-schema.js';
import { type Diagnostics, quoted, type Word } from '../../diagnostics.js';
import type { Reading } from '../../reading.js';
import type { XmlElement } from '../../syntax/xml.js';
import { LooseElement, Properties } from '../filter-xml.js';
import { patternFormat } from '../patterns.js';
import { chosen } from '../spelling.js';
import { type Filter, type Fork, levelOf, limitOf, trimmed } from './filter.js';
import { fileWriter, socketWriter, xmlWriter } from './writers.js';

const TYPES = ['console', 'file', 'xml', 'socket'] as const;
const DEFAULT_PATTERN = '[%D %T] [%L] (%S) %M';

function flagOf(word: Word | undefined, name: string, diagnostics: Diagnostics): boolean {
  if (word === undefined || word.text === 'false') return false;
  if (word.text.toLowerCase() !== 'true') {
    diagnostics.warn(word.at, `${name} is ${quoted(word.text)}, which counts as true: only "false" is false.`);
  }
  return true;
}

function outputOf(
  type: (typeof TYPES)[number],
  properties: Properties,
  at: number,
  fork: Fork,
  reading: Reading,
): OutputConfig | undefined {
  const { diagnostics } = reading;
  const flag = (name: string): boolean => flagOf(properties.get(name), name, diagnostics);
  if (type === 'socket') {
    const network = properties.get('protocol') ?? { text: 'udp', at };
    const address = properties.required('endpoint', type, at);
    return address && socketWriter(network, address, fork, reading);
  }

  const formatOf = () => patternFormat(properties.get('format') ?? { text: DEFAULT_PATTERN, at }, fork, reading);
  if (type === 'console') return { type, format: formatOf() };

  const path = properties.required('filename', type, at);
  const file = {
    at,
    fork,
    path: path?.text ?? '',
    rotates: flag('rotate'),
    isDaily: flag('daily'),
    size: limitOf(properties.get('maxsize'), 1024, diagnostics),
    records: limitOf(properties.get(type === 'xml' ? 'maxrecords' : 'maxlines'), 1000, diagnostics),
  };
  const sanitizes = type === 'file' && fork === 'log4go-jeanphorn' && flag('sanitize');
  const output = type === 'xml' ? xmlWriter(file, reading) : fileWriter(file, formatOf(), sanitizes, reading);
  return path && output;
}

/** A disabled filter is checked like any other. */
function filterOf(element: LooseElement, fork: Fork, reading: Reading): Filter | undefined {
  const { diagnostics } = reading;
  const { at } = element;
  const needed = (word: Word | undefined, what: string): Word | undefined =>
    word?.text ? word : diagnostics.error(word?.at ?? at, `<filter> needs ${what}.`);
  const enabled = needed(element.attribute('enabled', true), 'the attribute "enabled"');
  const [tag, typeWord, levelWord] = ['tag', 'type', 'level'].map((name) =>
    needed(element.child(name, true), `a <${name}>`),
  );
  const type = typeWord && chosen(typeWord, TYPES, 'filter type', diagnostics);
  const level = levelWord && levelOf(levelWord, diagnostics);
  const isEnabled = flagOf(enabled, 'enabled', diagnostics);

  const given = element.properties().map(({ name, value }) => ({ name, value: trimmed(value) }));
  const properties = new Properties(given, diagnostics);
  element.warnOfUnusedChildren();
  if (type === undefined) return undefined;
  const output = outputOf(type, properties, at, fork, reading);
  properties.warnOfUnused(type);
  return isEnabled && tag && level && output ? { at, name: tag.text, level, output } : undefined;
}

export function filtersInXml(root: XmlElement, fork: Fork, reading: Reading): Filter[] {
  const logging = new LooseElement(root, reading.diagnostics);
  const filters = logging.children('filter').flatMap((element) => filterOf(element, fork, reading) ?? []);
  logging.warnOfUnusedChildren();
  return filters;
}
