import type { DeliveryOptions } from '../../../delivery/settings.js';
import type { Config } from '../../../logger/config-schema.js';
import { quoted } from '../../diagnostics.js';
import type { Reading } from '../../reading.js';
import type { XmlDocument } from '../../syntax/xml.js';
import { CONSTRAINT_ATTRIBUTES, constraintOf, exceptionsOf } from './constraints.js';
import { Formats } from './formats.js';
import { OutputReader } from './outputs.js';
import { Tag } from './tag.js';

const BEHAVIOURS = ['sync', 'asyncloop', 'asynctimer', 'adaptive'] as const;
const TIMING_ATTRIBUTES = ['asyncinterval', 'mininterval', 'maxinterval', 'critmsgcount'];
const LONGEST_INTERVAL_NS = 2 ** 32 - 1;

/** seelog's timers are kept as a bound on delay, and not as a pace of one record a tick. */
function deliveryOf(root: Tag): DeliveryOptions {
  const interval = (name: string, least: number): number =>
    Math.max(1, Math.ceil((root.integer(name, least, LONGEST_INTERVAL_NS, 'nanoseconds') ?? 0) / 1e6));
  switch (root.choice('type', BEHAVIOURS, 'asyncloop')) {
    case 'sync':
      return { delivery: 'sync' };
    case 'asynctimer':
      return { delivery: 'async', flushEvery: interval('asyncinterval', 1) };
    case 'adaptive':
      root.integer('critmsgcount', 1, 1000);
      return { delivery: 'adaptive', flushEvery: Math.max(interval('mininterval', 1), interval('maxinterval', 0)) };
    default:
      return {};
  }
}

function sectionsOf(root: Tag): Map<string, Tag> {
  const sections = new Map<string, Tag>();
  for (const section of root.children(['outputs', 'formats', 'exceptions'], true)) {
    if (sections.has(section.name)) root.diagnostics.error(section.at, `<${section.name}> may appear only once.`);
    else sections.set(section.name, section);
  }
  return sections;
}

export function seelogConfig(document: XmlDocument, reading: Reading): Config {
  const { diagnostics } = reading;
  const root = new Tag(document.root, diagnostics);
  if (root.name !== 'seelog') {
    diagnostics.stop(root.at, `The root element is ${quoted(document.root.name)}; expected "seelog".`);
  }
  if (document.secondRootAt !== undefined) diagnostics.error(document.secondRootAt, 'This is a second root element.');
  root.allow(['type', ...CONSTRAINT_ATTRIBUTES, ...TIMING_ATTRIBUTES]);

  const sections = sectionsOf(root);
  const exceptions = sections.get('exceptions');
  const callers = exceptions === undefined ? [] : exceptionsOf(exceptions);
  const formats = new Formats(sections.get('formats'), reading);
  const reader = new OutputReader(formats, reading);
  const top = sections.get('outputs');
  top?.allow(['formatid']);
  const format = top === undefined ? formats.fallback : reader.formatOf(top, formats.fallback);
  const outputs: Config['outputs'] = top === undefined ? [{ type: 'console' }] : reader.branchesOf(top, format);
  return {
    level: constraintOf(root),
    ...(callers.length > 0 && { callers }),
    ...deliveryOf(root),
    // A receiver may ask where its record came from.
    ...(reader.hasReceivers && { source: true }),
    format,
    outputs,
  };
}
