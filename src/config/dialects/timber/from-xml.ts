import { quoted } from '../../diagnostics.js';
import type { Reading } from '../../reading.js';
import type { XmlElement } from '../../syntax/xml.js';
import { LooseElement, Properties } from '../filter-xml.js';
import { booleanOf, folded } from '../spelling.js';
import type { Filter, Granular } from './filter.js';

function inLowerCase(element: XmlElement): XmlElement {
  return {
    ...element,
    name: folded(element.name),
    attributes: element.attributes.map((attribute) => ({ ...attribute, name: folded(attribute.name) })),
    children: element.children.map(inLowerCase),
  };
}

function isEnabled(filter: LooseElement, { diagnostics }: Reading): boolean {
  const enabled = filter.attribute('enabled');
  if (enabled === undefined) return diagnostics.warn(filter.at, 'This filter is off: it has no "enabled".') ?? false;
  if (enabled.text.trim() === '') return false;
  const cause = `"enabled" is ${quoted(enabled.text)}; expected true or false.`;
  return booleanOf(enabled.text) ?? diagnostics.error(enabled.at, cause) ?? false;
}

function granularOf(element: LooseElement): Granular {
  const granular = { at: element.at, path: element.child('path'), level: element.child('level') };
  element.warnOfUnusedChildren();
  return granular;
}

function filterOf(element: LooseElement, { diagnostics }: Reading): Filter {
  const format = element.child('format');
  const isFormatNamed = format?.attributes.some(({ name, text }) => name === 'name' && text !== '');
  const filter = {
    at: element.at,
    tag: element.child('tag')?.text ?? '',
    type: element.child('type'),
    level: element.child('level'),
    format: isFormatNamed || format?.text ? format : undefined,
    properties: new Properties(element.properties(), diagnostics),
    granulars: element.children('granular').map(granularOf),
  };
  element.warnOfUnusedChildren();
  return filter;
}

export function filtersInXml(root: XmlElement, reading: Reading): Filter[] {
  const { diagnostics } = reading;
  if (folded(root.name) !== 'logging') {
    diagnostics.stop(root.at, `The root element is ${quoted(root.name)}; timber expects "logging".`);
  }
  // timber refuses a root in another case, so there is no behaviour to keep for the names inside it.
  const logging = new LooseElement(root.name === 'logging' ? root : inLowerCase(root), diagnostics);
  const elements = logging.children('filter').filter((element) => isEnabled(element, reading));
  logging.warnOfUnusedChildren();
  return elements.map((element) => filterOf(element, reading));
}
