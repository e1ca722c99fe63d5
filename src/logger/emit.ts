import { asFields } from '../format/fields.js';
import { fitted } from '../format/json/strings.js';
import type { ValueRules } from '../record/entry.js';
import { INFO, rankOf, unknownLevel } from '../record/levels.js';
import type { Fields, RecordInput, Source } from '../record/record.js';
import { readConsoleStyle } from './arguments.js';
import { beginEntry, finishEntry, reportLostCall } from './dispatch.js';
import type { Scope } from './scope.js';

/** The range of a Date. */
const MAX_TIME = 8.64e15;

/** Each of its texts may take an eighth of the record's size. */
function checkedSource(source: Source | undefined, { size }: ValueRules): Source | undefined {
  if (typeof source?.file !== 'string') return undefined;
  const line = Number.isInteger(source.line) && source.line > 0 ? source.line : 0;
  const place = { file: fitted(source.file, size >> 3), line };
  return typeof source.function === 'string' ? { ...place, function: fitted(source.function, size >> 3) } : place;
}

/** Logs a whole record. It may come from outside the program, so no part of it is trusted to have its type. */
export function emitRecord(scope: Scope, record: RecordInput): void {
  try {
    const { level, message, time, name, fields } = record;
    const known = rankOf(level as unknown);
    if (known === undefined) scope.root.problems.report(`emit() logs a record at info instead. ${unknownLevel(level)}`);
    const rank = known ?? INFO;
    const own = scope.currentPlan();
    const plan = typeof name === 'string' && name !== own.name ? scope.planFor(name) : own;
    if ((plan.mask & (1 << rank)) === 0) return;
    const source = checkedSource(record.source, plan.setup.rules);
    const route = plan.routeFrom(rank, source);
    if (route.steps.length === 0) return;

    const entry = beginEntry(scope, plan, route, rank);
    const given = (time as unknown) instanceof Date ? Number(time) : time;
    if (typeof given === 'number' && Math.abs(given) <= MAX_TIME) entry.time = given;
    entry.source = source;
    entry.showsSource = source !== undefined;
    entry.callFields = asFields(fields, entry.rules) as Fields | undefined;
    if (typeof message === 'string') entry.message = message;
    else if (message !== undefined) readConsoleStyle(entry, [message]);
    finishEntry(route, entry);
  } catch (error) {
    reportLostCall(scope, error);
  }
}
