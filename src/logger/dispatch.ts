import { bind } from '../format/bind.js';
import { type Boundary, captureCallSite } from '../record/call-site.js';
import { withMicroseconds } from '../record/clock.js';
import { currentContext } from '../record/context.js';
import { blankEntry, type Entry } from '../record/entry.js';
import type { Source } from '../record/record.js';
import { isPlainObject } from '../support/plain-data.js';
import { messageOf } from '../support/problem.js';
import { type ArgumentReader, readConsoleStyle } from './arguments.js';
import { deliver } from './deliver.js';
import type { Plan, Route } from './plan.js';
import type { Scope } from './scope.js';
import { fieldsOfContext } from './with-context.js';

/**
 * Logs one call. Nearly all calls have one or two arguments, which come as `first` and `second` so that no array is
 * made; any other call brings `args`, with the reader for them.
 */
export function logCall(
  scope: Scope,
  rank: number,
  boundary: Boundary,
  first: unknown,
  second: unknown,
  args: unknown[] | undefined,
  read: ArgumentReader,
): void {
  try {
    const plan = scope.currentPlan();
    if ((plan.mask & (1 << rank)) === 0) return;
    let route = plan.route(rank);
    let source: Source | undefined;
    if (route.needsSource || (plan.bySource & (1 << rank)) !== 0) {
      source = captureCallSite(boundary, scope.callerSkip);
      route = plan.routeFrom(rank, source);
      if (route.steps.length === 0) return;
    }
    const entry = beginEntry(scope, plan, route, rank);
    entry.source = source;
    if (args !== undefined) read(entry, args);
    else readPair(entry, first, second);
    finishEntry(route, entry);
  } catch (error) {
    reportLostCall(scope, error);
  }
}

function readPair(entry: Entry, first: unknown, second: unknown): void {
  if (typeof first === 'string' && (second === undefined || isPlainObject(second))) {
    entry.message = first;
    entry.callFields = second;
  } else if (typeof second === 'string' && isPlainObject(first)) {
    entry.message = second;
    entry.callFields = first;
  } else {
    readConsoleStyle(entry, second === undefined ? [first] : [first, second]);
  }
}

/** An entry with all that does not come from the call's arguments. */
export function beginEntry(scope: Scope, { setup, shownName }: Plan, route: Route, rank: number): Entry {
  const entry = blankEntry(rank, Date.now());
  if (route.needsMicroseconds) entry.time = withMicroseconds(entry.loggedAt);
  entry.name = shownName;
  entry.rules = setup.rules;
  entry.serializers = scope.serializers;
  entry.showsSource = (setup.sourceLevels & (1 << rank)) !== 0;
  entry.configFields = setup.fields;
  entry.contextFields = fieldsOfContext(currentContext(), scope.serializers);
  entry.childFields = scope.fields;
  if (setup.mixin !== undefined) mixIn(entry, setup.mixin, scope);
  return entry;
}

export function finishEntry(route: Route, entry: Entry): void {
  const { redaction } = entry.rules;
  if (redaction?.scrubsText && entry.message !== undefined) entry.message = redaction.scrub(entry.message);
  if (route.valve === undefined || route.valve(route.steps, entry)) deliver(route.steps, entry);
}

const failedMixins = new WeakSet<object>();
let isMixing = false;

function mixIn(entry: Entry, mixin: () => unknown, scope: Scope): void {
  if (isMixing) return;
  isMixing = true;
  try {
    entry.contextFields = entry.contextFields.under(bind(mixin(), entry.serializers, entry.rules));
  } catch (error) {
    if (!failedMixins.has(mixin)) scope.root.problems.report(`The mixin failed: ${messageOf(error)}`, error);
    failedMixins.add(mixin);
  } finally {
    isMixing = false;
  }
}

export function reportLostCall(scope: Scope, error: unknown): void {
  try {
    scope.root.problems.report(`A record could not be logged: ${messageOf(error)}`, error);
  } catch {
    // The stack is full, and a log call never throws.
  }
}
