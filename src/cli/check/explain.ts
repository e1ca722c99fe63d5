import type { CallerRules } from '../../logger/caller-rules.js';
import type { Config } from '../../logger/config-schema.js';
import { type Leaf, Routing } from '../../logger/routing.js';
import { FATAL, LEVEL_NAMES } from '../../record/levels.js';
import { type Path, pathText } from '../../support/faults.js';
import { type Probe, sampleLinesFor } from './samples.js';
import { levelsText, outputText } from './wording.js';

interface Test {
  readonly passes: boolean;
  readonly rule: string;
}

/** The level at `path`, unless one of the `callers` of `owner` takes its place. */
function levelTest({ rank, source }: Probe, owner: Path, callers: CallerRules, path: Path, usual: number): Test {
  const index = callers.indexAt(source);
  const mask = callers.levelsAt(source, usual);
  const place = pathText(index === -1 ? path : [...owner, 'callers', index]);
  return { passes: (mask & (1 << rank)) !== 0, rule: `${place} passes ${levelsText(mask)}` };
}

function loggerTest(routing: Routing, probe: Probe): Test {
  const { name, rank } = probe;
  if (routing.isStray(name)) {
    return { passes: rank === FATAL, rule: `"${name}" is not in compat.categories, so only fatal passes` };
  }
  const setting = routing.settingFor(name);
  const path = setting === undefined ? ['level'] : ['loggers', setting];
  return levelTest(probe, [], routing.callers, path, routing.levelsOf(name));
}

/** Why a record that has passed its logger stops short of an output. */
function obstacleTo(leaf: Leaf, routing: Routing, probe: Probe): string | undefined {
  for (const gate of leaf.gates) {
    if (!routing.admits(gate, probe.name)) return `${pathText([...gate.path, 'names'])} leaves this logger out`;
    const { passes, rule } = levelTest(probe, gate.path, gate.callers, [...gate.path, 'level'], gate.levels);
    if (!passes) return rule;
  }
  return undefined;
}

/** Where one record would go, and what stops it elsewhere. */
export function explanation(config: Config, probe: Probe): string[] {
  const { rank, name, source } = probe;
  const routing = new Routing(config);
  const sampleLines = sampleLinesFor(config, routing);
  const reached = routing.leavesFor(name, routing.levelsOf(name), rank, source);
  const logger = name === '' ? 'the unnamed logger' : `the logger ${name}`;
  const site =
    source === undefined ? '' : `, called from ${source.function ? `${source.function} in ` : ''}${source.file},`;
  const count = reached.length === 0 ? 'no output' : `${reached.length} of ${routing.leaves.length} outputs`;
  const { passes, rule } = loggerTest(routing, probe);
  const verdicts = routing.leaves.flatMap((leaf) =>
    reached.includes(leaf)
      ? [`yes  ${outputText(leaf)}`, ...sampleLines(leaf, probe).map((line) => `     ${line}`)]
      : `no   ${outputText(leaf)}: ${obstacleTo(leaf, routing, probe)}`,
  );
  return [
    `A record at ${LEVEL_NAMES[rank]} from ${logger}${site} goes to ${count}.`,
    `${passes ? 'Its logger lets it through' : 'Its logger stops it'}: ${rule}.`,
    ...(passes ? verdicts : []),
  ];
}
