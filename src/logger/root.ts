import { atExit } from '../delivery/exit.js';
import type { Output, OutputStats } from '../outputs/output.js';
import { SharedWriter } from '../outputs/shared-writer.js';
import { type LevelSetting, maskOf } from '../record/levels.js';
import type { Report } from '../support/problem.js';
import { assertValid } from '../support/schema.js';
import { monotonicNow } from '../support/timers.js';
import { copyOfConfig } from './config-copy.js';
import { type Config, configSchema } from './config-schema.js';
import { holdingRecords, resumeDelivery } from './deliver.js';
import { logFormat, withLogLevel } from './environment.js';
import { Plan, STALE } from './plan.js';
import { Problems } from './problems.js';
import { Setup } from './setup.js';

/** Names may come from data, so the plans for them are forgotten when there are this many. */
const MAX_PLANS = 4096;

function finishProcess(): void {
  resumeDelivery();
  SharedWriter.finishAll();
}

/** What a root logger and all loggers derived from it share: the config in force and its open outputs. */
export class Root {
  readonly problems = new Problems();
  /** Called after each change of config or of the root's level. */
  readonly watchers = new Set<() => void>();
  private readonly readsEnvironment: boolean;
  /** As it was given, and as it is in force. */
  private given: Config = {};
  private effective: Config = {};
  private current: Setup | undefined = undefined;
  /** The outputs that `close` closed, whose counts are still of interest. */
  private closed: readonly Output[] | undefined = undefined;
  private readonly closing = new Set<Promise<void>>();
  private readonly plans = new Map<string, Plan[]>();
  private planCount = 0;

  constructor(readsEnvironment: boolean) {
    this.readsEnvironment = readsEnvironment;
  }

  /** The process-wide logger opens nothing until it is used. */
  get setup(): Setup {
    if (this.current === undefined) this.configure({});
    return this.current as Setup;
  }

  /** The setup, unless that would open the default one. */
  get setupIfAny(): Setup | undefined {
    return this.current;
  }

  configure(change: Config | ((old: Config) => Config)): void {
    const config: unknown = typeof change === 'function' ? change(copyOfConfig(this.given)) : change;
    assertValid(configSchema, config, 'config');
    const given = copyOfConfig(config);
    const warnings: string[] = [];
    const warn: Report = (message) => void warnings.push(message);
    const effective = this.readsEnvironment ? withLogLevel(given, warn) : { ...given };
    this.install(effective, warn, false);
    this.given = given;
    this.effective = effective;
    this.closed = undefined;
    for (const warning of warnings) this.problems.report(warning);
  }

  setLevel(level: LevelSetting): void {
    this.setup.routing.rootLevels = maskOf(level);
    this.given.level = this.effective.level = level;
    this.forgetPlans();
    for (const watcher of this.watchers) watcher();
  }

  planFor(name: string, ownLevels: number | undefined): Plan {
    const { setup } = this;
    const levels = ownLevels ?? setup.routing.levelsOf(name);
    const known = this.plans.get(name)?.find((plan) => plan.levels === levels);
    if (known !== undefined) return known;
    if (this.planCount >= MAX_PLANS) this.forgetPlans();
    const plan = new Plan(setup, name, levels);
    this.plans.set(name, [...(this.plans.get(name) ?? []), plan]);
    this.planCount++;
    return plan;
  }

  /** Makes every logger look up its plan again. */
  forgetPlans(): void {
    for (const plans of this.plans.values()) for (const plan of plans) plan.mask = STALE;
    this.plans.clear();
    this.planCount = 0;
  }

  async flush(): Promise<void> {
    this.current?.valves.reportHeldBack();
    const flushes = this.writers().map((shared) => shared.attemptAsync('flush', () => shared.writer.flush?.()));
    await Promise.all([...flushes, ...this.closing]);
  }

  flushSync(): void {
    this.current?.valves.reportHeldBack();
    const deadline = monotonicNow() + (this.current?.exitTimeout ?? 0);
    for (const shared of this.writers()) shared.attempt('flush', () => shared.writer.flushSync?.(deadline));
  }

  tellWriters(action: 'rotate' | 'reopen'): void {
    for (const shared of this.writers()) shared.attempt(action, () => shared.writer[action]?.());
  }

  /** Later records go to stderr, under the same levels and redaction. */
  async close(): Promise<void> {
    if (this.closed === undefined) {
      // A writer that another logger keeps open is not closed, but this logger's records must be out all the same.
      const shared = this.writers().filter((each) => each.hasOtherOwnerThan(this.problems));
      for (const each of shared) this.track(each.attemptAsync('flush', () => each.writer.flush?.()));
      this.closed = this.setup.outputs;
      this.install({ ...this.effective, outputs: [{ type: 'console', stream: 'stderr' }] }, () => {}, true);
    }
    await Promise.all(this.closing);
  }

  get isClosed(): boolean {
    return this.closed !== undefined;
  }

  get outputs(): readonly Output[] {
    return this.closed ?? this.setup.outputs;
  }

  stats(): Record<string, OutputStats> {
    return Object.fromEntries(this.outputs.map((output) => [output.id, output.stats()]));
  }

  private install(config: Config, warn: Report, isClosed: boolean): void {
    const preferredFormat = this.readsEnvironment ? logFormat(warn) : undefined;
    this.current?.valves.reportHeldBack();
    const replaced = this.current?.outputs ?? [];
    const { onError } = this.problems;
    this.problems.onError = config.onError;
    try {
      this.current = new Setup(config, preferredFormat, replaced, this.problems, isClosed);
    } catch (error) {
      this.problems.onError = onError;
      throw error;
    }
    const { outputs } = this.current;
    atExit(finishProcess);
    this.forgetPlans();
    // Closing may log, through `onError` or a custom output, and the new writers are not yet started.
    holdingRecords(() => {
      for (const output of replaced) if (!outputs.includes(output)) this.track(output.close());
      for (const shared of this.writers()) shared.activate();
    });
    for (const watcher of this.watchers) watcher();
  }

  private track(work: Promise<void>): void {
    this.closing.add(work);
    void work.then(() => this.closing.delete(work));
  }

  private writers(): SharedWriter[] {
    return [...new Set(this.current?.outputs.map((output) => output.shared))];
  }
}
