import { bind, rebind } from '../format/bind.js';
import { type Bindings, NO_BINDINGS } from '../record/bindings.js';
import { DEFAULT_RULES } from '../record/entry.js';
import { NO_SERIALIZERS, type Serializers, type SerializerTable } from '../record/serializers.js';
import { type Plan, STALE } from './plan.js';
import type { Root } from './root.js';

/** Where a logger keeps its scope. It is in the global registry so that another copy of the package finds it too. */
export const SCOPE: unique symbol = Symbol.for('lastline.scope.v1');

const NO_PLAN = { mask: STALE } as Plan;

/** What makes one logger differ from its root. */
export class Scope {
  /** Check for `STALE`, or use `currentPlan`. */
  plan: Plan;
  /** The config's serializers under `ownSerializers`. Kept up to date with the plan. */
  serializers: Serializers;
  readonly root: Root;
  readonly parent: Scope | undefined;
  name: string;
  fields: Bindings;
  callerSkip: number;
  private ownSerializers: Serializers;
  private ownLevels: number | undefined = undefined;
  private hasChildren = false;

  constructor(root: Root, parent: Scope | undefined) {
    this.plan = parent?.plan ?? NO_PLAN;
    this.serializers = parent?.serializers ?? NO_SERIALIZERS;
    this.root = root;
    this.parent = parent;
    this.name = parent?.name ?? '';
    this.fields = parent?.fields ?? NO_BINDINGS;
    this.callerSkip = parent?.callerSkip ?? 0;
    this.ownSerializers = parent?.ownSerializers ?? NO_SERIALIZERS;
  }

  derive(): Scope {
    // With a current plan to hand down, each new child is spared looking for one.
    if (this.plan.mask === STALE && this.root.setupIfAny !== undefined) this.currentPlan();
    this.hasChildren = true;
    return new Scope(this.root, this);
  }

  currentPlan(): Plan {
    if (this.plan.mask === STALE) {
      const before = this.serializers;
      this.plan = this.planFor(this.name);
      this.mergeSerializers();
      this.fields = rebind(this.fields, before, this.serializers, this.plan.setup.rules);
    }
    return this.plan;
  }

  /** The plan that this logger would have under another name. */
  planFor(name: string): Plan {
    let holder: Scope | undefined = this;
    while (holder !== undefined && holder.ownLevels === undefined) holder = holder.parent;
    return this.root.planFor(name, holder?.ownLevels);
  }

  /** Undefined goes back to inheriting. */
  setLevels(levels: number | undefined): void {
    this.ownLevels = levels;
    this.plan = NO_PLAN;
    if (this.hasChildren) this.root.forgetPlans();
  }

  addName(name: string): void {
    this.name = this.name === '' || name === '' ? this.name + name : `${this.name}.${name}`;
    this.plan = NO_PLAN;
  }

  addFields(fields: unknown): void {
    this.fields = this.fields.under(bind(fields, this.serializers, this.root.setupIfAny?.rules ?? DEFAULT_RULES));
  }

  addSerializers(table: SerializerTable): void {
    this.ownSerializers = this.ownSerializers.with(table);
    this.mergeSerializers();
  }

  private mergeSerializers(): void {
    const configured = this.root.setupIfAny?.serializers ?? NO_SERIALIZERS;
    this.serializers = this.ownSerializers === NO_SERIALIZERS ? configured : configured.with(this.ownSerializers.table);
  }
}
