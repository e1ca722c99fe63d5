import { THREADS_SHARE_FILES } from '../../delivery/thread-link.js';
import type { FormatSetting } from '../../format/formats.js';
import { snapshotOf } from '../../format/snapshot.js';
import type { Scope } from '../../logger/scope.js';
import { blankEntry } from '../../record/entry.js';
import { ERROR, rankOf } from '../../record/levels.js';
import type { LoggerCopy, StallLevel } from './protocol.js';

const LEVELS: readonly StallLevel[] = ['error', 'fatal'];

/** A function cannot be sent to another thread. */
function portable(setting: FormatSetting | undefined): FormatSetting {
  try {
    return structuredClone(setting) ?? 'json';
  } catch {
    return 'json';
  }
}

export function copyOfLogger(scope: Scope): LoggerCopy {
  const plan = scope.currentPlan();
  const { outputs, formats, rules, fields } = plan.setup;
  const entry = blankEntry(ERROR, 0);
  entry.rules = rules;
  entry.configFields = fields;
  entry.childFields = scope.fields;
  return {
    name: plan.name,
    fields: snapshotOf(entry).fields,
    redact: rules.redaction?.rules ?? [],
    limits: { depth: rules.depth, breadth: rules.breadth, size: rules.size },
    destinations: outputs.map((output, index) => ({
      handle: THREADS_SHARE_FILES ? output.writer.handle : undefined,
      setting: portable(formats[index].setting),
      target: formats[index].target,
      levels: LEVELS.filter((level) => plan.route(rankOf(level)).steps.some((step) => step.output === output)),
    })),
  };
}
