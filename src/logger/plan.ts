import type { Format } from '../format/format.js';
import type { Output } from '../outputs/output.js';
import { LEVEL_NAMES } from '../record/levels.js';
import type { Source } from '../record/record.js';
import type { Step } from './deliver.js';
import type { Setup } from './setup.js';
import type { Valve } from './valves/valve.js';

/** The mask of a plan whose config is gone. It lets every call through, to where the plan is replaced. */
export const STALE = -1;

/** What happens to a record: the outputs it goes to, and what their formats need. */
export interface Route {
  readonly steps: readonly Step[];
  readonly valve: Valve | undefined;
  readonly needsSource: boolean;
  readonly needsMicroseconds: boolean;
}

/** Puts outputs with the same format side by side, unless that would reorder the lines of one destination. */
function stepsFor(targets: readonly { output: Output; format: Format }[]): Step[] {
  const ordered: (typeof targets)[number][] = [];
  for (const target of targets) {
    const afterFormat = ordered.findLastIndex(({ format }) => format === target.format) + 1;
    const afterWriter = ordered.findLastIndex(({ output }) => output.shared === target.output.shared) + 1;
    ordered.splice(afterFormat > 0 && afterFormat >= afterWriter ? afterFormat : ordered.length, 0, target);
  }
  return ordered.map(({ output, format }, index) => ({
    output,
    format: format === ordered[index - 1]?.format ? undefined : format,
  }));
}

/** All that was decided ahead for the loggers that have one name and one set of levels. */
export class Plan {
  /** The levels that can reach an output. This is all that a disabled call looks at. */
  mask: number;
  readonly setup: Setup;
  readonly name: string;
  /** The name that its records carry. */
  readonly shownName: string;
  readonly levels: number;
  /** The levels whose route depends on the call site. */
  readonly bySource: number;
  /** The levels, below `levels`, that the flight recorder keeps. */
  private readonly recorded: number;
  private readonly routes: (Route | undefined)[] = LEVEL_NAMES.map(() => undefined);
  private readonly routesBySite: (WeakMap<Source, Route> | undefined)[] = [];

  constructor(setup: Setup, name: string, levels: number) {
    const below = levels === 0 ? 0 : (levels & -levels) - 1;
    this.recorded = (setup.valves.recorder?.levels ?? 0) & below;
    const written = setup.routing.reach(name, levels);
    const wanted = this.recorded === 0 ? written : setup.routing.reach(name, levels | this.recorded);
    this.mask = wanted.possible;
    this.setup = setup;
    this.name = name;
    this.shownName = setup.routing.isStray(name) ? '' : name;
    this.levels = levels;
    this.bySource = written.bySource | wanted.bySource;
  }

  /** The route of a record with no call site, or of a level for which that makes no difference. */
  route(rank: number): Route {
    this.routes[rank] ??= this.findRoute(rank, undefined);
    return this.routes[rank];
  }

  routeFrom(rank: number, source: Source | undefined): Route {
    if (source === undefined || (this.bySource & (1 << rank)) === 0) return this.route(rank);
    this.routesBySite[rank] ??= new WeakMap();
    const route = this.routesBySite[rank].get(source) ?? this.findRoute(rank, source);
    this.routesBySite[rank].set(source, route);
    return route;
  }

  private findRoute(rank: number, source: Source | undefined): Route {
    const { routing, outputs, formats, sourceLevels, valves } = this.setup;
    const written = routing.leavesFor(this.name, this.levels, rank, source);
    const isRecorded = written.length === 0 && (this.recorded & (1 << rank)) !== 0;
    const targets = (isRecorded ? routing.leavesFor(this.name, this.recorded, rank, source) : written)
      .map((leaf) => routing.leaves.indexOf(leaf))
      .map((index) => ({ output: outputs[index], format: formats[index].format }));
    return {
      steps: stepsFor(targets),
      valve: isRecorded ? valves.recorder?.record : valves.forLevel(rank),
      needsSource: (sourceLevels & (1 << rank)) !== 0 || targets.some(({ format }) => format.needsSource),
      needsMicroseconds: targets.some(({ format }) => format.needsMicroseconds),
    };
  }
}
