import { resolve } from 'node:path';
import { bind } from '../../format/bind.js';
import type { Format } from '../../format/format.js';
import { entryOf } from '../../format/snapshot.js';
import type { Config } from '../../logger/config-schema.js';
import { formatsOf } from '../../logger/leaf-formats.js';
import type { Leaf, Routing } from '../../logger/routing.js';
import { rulesOf } from '../../logger/setup.js';
import type { Entry } from '../../record/entry.js';
import { INFO, LEVEL_NAMES, levelsIn } from '../../record/levels.js';
import type { Source } from '../../record/record.js';
import { NO_SERIALIZERS } from '../../record/serializers.js';
import { Line } from '../../support/line.js';
import { withoutCredentials } from '../../support/problem.js';

/** What routes a record. */
export interface Probe {
  readonly rank: number;
  readonly name: string;
  readonly source: Source | undefined;
}

const SECRET_KEY = /pass|pwd|secret|token|auth|credential|key/i;

function withoutSecrets(key: string, value: unknown): unknown {
  if (SECRET_KEY.test(key)) return '***';
  return typeof value === 'string' ? withoutCredentials(value) : value;
}

/** A record that reaches an output, at `info` if that can. Undefined if none does. */
export function probeFor(leaf: Leaf, routing: Routing, config: Config): Probe | undefined {
  const listed = leaf.gates.flatMap(({ names = [] }) => names).filter((name) => !name.startsWith('!'));
  for (const name of [...listed.reverse(), '', ...Object.keys(config.loggers ?? {})]) {
    const mask = routing.levelsReaching(leaf, name);
    if (mask === 0) continue;
    return { rank: mask & (1 << INFO) ? INFO : LEVEL_NAMES.indexOf(levelsIn(mask)[0]), name, source: undefined };
  }
  return undefined;
}

function linesOf(format: Format, entry: Entry): string[] {
  const line = new Line(1024);
  format.encode(line, entry);
  // Colours would only show as their codes.
  const text = line.toString().replace(/\x1b\[[\d;]*m/g, '');
  if (text === '') return ['(its format writes nothing)'];
  const lines = text.replace(/\n$/, '').split('\n');
  return lines.map((each) => `> ${each}`);
}

/** Gives what an output would write for a record, line by line. */
export function sampleLinesFor(config: Config, routing: Routing): (leaf: Leaf, probe: Probe) => string[] {
  const time = Date.now();
  const rules = rulesOf(config);
  const formats = formatsOf(routing.leaves);
  const configFields = bind(JSON.parse(JSON.stringify(config.fields ?? {}, withoutSecrets)), NO_SERIALIZERS, rules);
  return (leaf, { rank, name, source }) => {
    const record = { level: LEVEL_NAMES[rank], message: 'order paid', time, fields: { order: 7 } };
    const entry = entryOf({ ...record, name: routing.isStray(name) ? '' : name }, time, rules);
    entry.source = source ?? { file: resolve('src/orders/checkout.ts'), line: 42, function: 'charge' };
    entry.showsSource = config.source === true;
    entry.configFields = configFields;
    return linesOf(formats[routing.leaves.indexOf(leaf)].format, entry);
  };
}
