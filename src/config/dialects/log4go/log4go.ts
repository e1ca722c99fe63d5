import type { Config, OutputConfig } from '../../../logger/config-schema.js';
import { quoted } from '../../diagnostics.js';
import type { Reading } from '../../reading.js';
import { log4goThreshold } from '../levels.js';
import type { Filter, Fork } from './filter.js';

/** jeanphorn's fork echoes every category to the filter of this name. */
const ECHO = 'stdout';

/** The unnamed logger reaches every filter. The category DEFAULT is taken for it, and then only echoed. */
function namesOf({ name }: Filter): { names?: string[] } {
  if (name === ECHO) return {};
  return { names: name === 'DEFAULT' ? [''] : ['', name] };
}

/** Filters are kept by name, so a later one replaces an earlier. */
export function log4goConfig(filters: readonly Filter[], fork: Fork, { diagnostics, places }: Reading): Config {
  const hasCategories = fork === 'log4go-jeanphorn';
  const byName = new Map(filters.map((filter) => [filter.name, filter]));
  const outputs = filters.flatMap((filter): OutputConfig | [] => {
    const { at, name, level, output } = filter;
    if (byName.get(name) === filter) {
      const routed = { id: name, ...output, level: log4goThreshold(level), ...(hasCategories && namesOf(filter)) };
      return places.mark(routed, at);
    }
    diagnostics.warn(at, `This filter gets no records: a later one is also called ${quoted(name)}.`);
    // Its file has been made by then.
    return output.type === 'file' ? places.mark<OutputConfig>({ ...output, level: 'silent' }, at) : [];
  });
  if (!hasCategories) return { level: 'finest', outputs };

  const loggers = Object.fromEntries([...byName].map(([name, { level }]) => [name, log4goThreshold(level)]));
  return { level: 'finest', loggers, compat: { categories: [...byName.keys()] }, outputs };
}
