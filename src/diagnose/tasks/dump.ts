import { setField } from '../../format/json/stand-ins.js';
import { plainCopy } from '../../format/snapshot.js';
import { type LoggerOption, loggerSchema } from '../../logger/logger-option.js';
import type { Root } from '../../logger/root.js';
import { log } from '../../logger/root-logger.js';
import type { Logger } from '../../logger/types.js';
import { fieldsOfContext } from '../../logger/with-context.js';
import type { ValueRules } from '../../record/entry.js';
import type { Fields } from '../../record/record.js';
import { groupBy } from '../../support/group-by.js';
import { assertValid, object } from '../../support/schema.js';
import { monotonicNow } from '../../support/timers.js';
import { innerScope, rootOf } from '../options.js';
import { pendingTasks } from './pending.js';
import type { Task, TaskDetails, TaskKind } from './task.js';

interface DumpedTask extends TaskDetails {
  name: string;
  /** Milliseconds. */
  age: number;
  /** Those of `withContext` where it began, and of its logger. */
  fields: Fields;
}

/** Tasks of one kind that began with the same stack. */
interface TaskGroup {
  kind: TaskKind;
  count: number;
  stack: string;
  /** Oldest first. */
  tasks: DumpedTask[];
}

export interface TaskDump {
  pending: number;
  /** The group with the oldest task comes first. */
  groups: TaskGroup[];
  /** What keeps the event loop alive, counted by type. */
  resources: Record<string, number>;
  /** Bytes. */
  memory: { rss: number; heapTotal: number; heapUsed: number; external: number; arrayBuffers: number };
}

const GROUPS_IN_RECORD = 50;
const TASKS_IN_RECORDED_GROUP = 5;
const DUMPS_PER_SECOND = 10;
/** Each dump goes through all tasks, so with this many it counts double, and so on. */
const TASKS_PER_DUMP = 2000;

/** A task's secrets are hidden by the rules of its own logger, and by those of the logger that shows it. */
function rulesFor(task: Task, viewer: Logger): ValueRules[] {
  const roots = new Set([rootOf(task.logger), rootOf(viewer)]);
  return [...roots].flatMap((root) => root.setupIfAny?.rules ?? []);
}

function redacted<Value>(value: Value, rules: readonly ValueRules[]): Value {
  return rules.reduce((copy, each) => plainCopy(copy, each) as Value, value);
}

export function describeTask(task: Task, viewer: Logger): DumpedTask {
  const scope = innerScope(task.logger);
  // This brings the serializers up to date.
  scope.currentPlan();
  const { names, values } = fieldsOfContext(task.context, scope.serializers).under(scope.fields);
  const fields: Fields = {};
  for (const [index, name] of names.entries()) setField(fields, name, values[index]);
  const rules = rulesFor(task, viewer);
  // The fields are redacted on their own, so that a dotted path means what it does in a record.
  return {
    ...redacted({ name: task.name, age: task.age, ...task.details?.() }, rules),
    fields: redacted(fields, rules),
  };
}

function groupedTasks(): Task[][] {
  const oldestFirst = [...pendingTasks].sort((one, other) => one.startedAt - other.startedAt);
  return groupBy(oldestFirst, ({ kind, stack }) => kind + stack);
}

function activeResources(): Record<string, number> {
  const counts: Record<string, number> = {};
  for (const type of process.getActiveResourcesInfo?.() ?? []) counts[type] = (counts[type] ?? 0) + 1;
  return counts;
}

function memoryInUse(): TaskDump['memory'] {
  try {
    return process.memoryUsage();
  } catch {
    // Reading the resident size takes a descriptor, and a process in trouble may have none left.
    const heap = process.getBuiltinModule('node:v8').getHeapStatistics();
    const { total_heap_size: heapTotal, used_heap_size: heapUsed, external_memory: external } = heap;
    return { rss: 0, heapTotal, heapUsed, external, arrayBuffers: 0 };
  }
}

function buildDump(viewer: Logger, maxGroups?: number, maxTasks?: number): TaskDump {
  const groups = groupedTasks()
    .slice(0, maxGroups)
    .map((tasks) => ({
      kind: tasks[0].kind,
      count: tasks.length,
      stack: redacted(tasks[0].stack, rulesFor(tasks[0], viewer)),
      tasks: tasks.slice(0, maxTasks).map((task) => describeTask(task, viewer)),
    }));
  return { pending: pendingTasks.size, groups, resources: activeResources(), memory: memoryInUse() };
}

const optionsSchema = object({ logger: loggerSchema });

/** Every pending deadline, monitored call, supervised task and lock, as redacted plain data. It logs nothing. */
export function dumpTasks(options: LoggerOption = {}): TaskDump {
  assertValid(optionsSchema, options, 'options of dumpTasks()');
  return buildDump(options.logger ?? log);
}

/** Short enough for one record: everything is counted, and only the oldest are listed. */
export function dumpForRecord(logger: Logger): TaskDump {
  return buildDump(logger, GROUPS_IN_RECORD, TASKS_IN_RECORDED_GROUP);
}

const rations = new WeakMap<Root, { until: number; left: number }>();

/** For troubles that come by the thousand, where a dump for each would itself stall the process. */
export function rationedDump(logger: Logger): TaskDump | undefined {
  const root = rootOf(logger);
  const began = monotonicNow();
  let ration = rations.get(root);
  if (ration === undefined || began >= ration.until) ration = { until: began + 1000, left: DUMPS_PER_SECOND };
  rations.set(root, ration);
  if (ration.left <= 0) return undefined;
  ration.left -= 1 + Math.floor(pendingTasks.size / TASKS_PER_DUMP);
  const dump = dumpForRecord(logger);
  // Slow dumps must not use up the very second that limits them.
  ration.until += monotonicNow() - began;
  return dump;
}
