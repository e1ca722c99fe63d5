import { bind } from '../format/bind.js';
import type { FormatSetting } from '../format/formats.js';
import type { Output } from '../outputs/output.js';
import type { Bindings } from '../record/bindings.js';
import { DEFAULT_RULES, type ValueRules } from '../record/entry.js';
import { ALL_LEVELS, maskOf } from '../record/levels.js';
import { Redaction } from '../record/redaction.js';
import { Serializers } from '../record/serializers.js';
import { toBytes, toMilliseconds } from '../support/units.js';
import type { Config } from './config-schema.js';
import { formatsOf, type LeafFormat } from './leaf-formats.js';
import { afterClose, openOutputs, requestsOf } from './open-outputs.js';
import type { Problems } from './problems.js';
import { Routing } from './routing.js';
import { Valves } from './valves/valves.js';

const DEFAULT_EXIT_TIMEOUT_MS = 2000;

export function rulesOf({ limits = {}, redact = [] }: Config): ValueRules {
  return {
    depth: limits.depth ?? DEFAULT_RULES.depth,
    breadth: limits.breadth ?? DEFAULT_RULES.breadth,
    size: toBytes(limits.size ?? DEFAULT_RULES.size),
    redaction: redact.length === 0 ? undefined : new Redaction(redact),
  };
}

/** A valid config, compiled and with its outputs open. `formats` and `outputs` run parallel to `routing.leaves`. */
export class Setup {
  readonly routing: Routing;
  readonly rules: ValueRules;
  readonly serializers: Serializers;
  readonly fields: Bindings;
  readonly mixin: Config['mixin'];
  /** The levels whose records show their call site. */
  readonly sourceLevels: number;
  readonly valves: Valves;
  readonly exitTimeout: number;
  readonly formats: readonly LeafFormat[];
  readonly outputs: readonly Output[];

  constructor(
    config: Config,
    preferredFormat: FormatSetting | undefined,
    current: readonly Output[],
    problems: Problems,
    isClosed: boolean,
  ) {
    const { source = false } = config;
    this.routing = new Routing(config);
    this.rules = rulesOf(config);
    this.serializers = new Serializers(config.serializers ?? {});
    this.fields = bind(config.fields, this.serializers, this.rules);
    this.mixin = config.mixin;
    this.sourceLevels = typeof source === 'boolean' ? Number(source) * ALL_LEVELS : maskOf(source);
    this.exitTimeout = toMilliseconds(config.exitTimeout ?? DEFAULT_EXIT_TIMEOUT_MS);
    this.valves = new Valves(config, this.rules);
    const { leaves } = this.routing;
    this.formats = formatsOf(leaves, preferredFormat);
    const requests = requestsOf(leaves, this.exitTimeout);
    // Last, so that nothing is open if anything else throws.
    this.outputs = openOutputs(leaves, isClosed ? requests.map(afterClose) : requests, current, problems);
  }
}
