import { AssertionError } from 'node:assert';
import type { Config } from '../../logger/config-schema.js';
import { log } from '../../logger/root-logger.js';
import type { RootLogger } from '../../logger/types.js';
import type { Boundary } from '../../record/call-site.js';
import { type LevelSetting, levelSchema } from '../../record/levels.js';
import type { LogRecord } from '../../record/record.js';
import { assertValid, duration, integer, leaf, object } from '../../support/schema.js';
import { after } from '../../support/timers.js';
import { type Duration, toMilliseconds } from '../../support/units.js';
import { matcherFor, type RecordPattern, shown } from './record-pattern.js';

export interface RecorderOptions {
  /** The root logger to record, with all that derive from it. Default: `log`. */
  logger?: RootLogger | undefined;
  /** Default: every level. */
  level?: LevelSetting | undefined;
}

export interface Recorder extends Disposable {
  /** What has been logged, oldest first. */
  readonly records: readonly LogRecord[];
  filter(pattern: RecordPattern): LogRecord[];
  /** Returns the first record that matches, or throws an error that lists what was logged. */
  assertLogged(pattern: RecordPattern, options?: { times?: number | undefined }): LogRecord;
  assertNotLogged(pattern: RecordPattern): void;
  /** Resolves with the first match, past or future. The timeout, 2 s by default, is real time, even under fake timers. */
  waitFor(pattern: RecordPattern, options?: { timeout?: Duration | undefined }): Promise<LogRecord>;
  clear(): void;
  /** Gives the logger its config back. The records stay. */
  stop(): void;
}

const MAX_LISTED = 20;

const optionsSchema = object({
  logger: leaf('`log`, or a logger from createLogger()', (value) => typeof Object(value).configure === 'function'),
  level: levelSchema,
});
const timesSchema = object({ times: integer(1) });
const waitSchema = object({ timeout: duration() });

function listing(heading: string, records: readonly LogRecord[]): string {
  if (records.length === 0) return 'Nothing was logged.';
  const lines = records.slice(-MAX_LISTED).map(({ level, name, message, fields }) => {
    const parts = [level.padEnd(5), name, shown(message), Object.keys(fields).length > 0 && shown(fields)];
    return `  ${parts.filter(Boolean).join(' ')}`;
  });
  const earlier = records.length > MAX_LISTED ? [`  (${records.length - MAX_LISTED} earlier)`] : [];
  return [heading, ...earlier, ...lines].join('\n');
}

function failure(message: string, stackStartFn: Boundary): Error {
  return new AssertionError({ message, stackStartFn });
}

/** Collects a logger's records in place of writing them, until `stop`. Its redaction, serializers and fields still apply. */
export function recordLogs(options: RecorderOptions = {}): Recorder {
  assertValid(optionsSchema, options as unknown, 'options of recordLogs()');
  const { logger = log, level = 'finest' } = options;
  const waiters = new Set<(record: LogRecord) => void>();
  let records: LogRecord[] = [];
  let original: Config | undefined;

  function write(_line: string, record: LogRecord): void {
    records.push(record);
    for (const waiter of waiters) waiter(record);
  }

  logger.configure((old) => {
    original = old;
    // Silenced rather than removed, so that a custom output is not closed and then used again.
    const silenced = { level: 'silent', outputs: old.outputs ?? [] } as const;
    const outputs = [silenced, { type: 'custom', format: 'json', write }] as const;
    return { ...old, sample: undefined, throttle: undefined, outputs };
  });
  // Assigned, since `LOG_LEVEL` would beat a level in the config.
  logger.level = level;

  const recorder: Recorder = {
    get records() {
      return [...records];
    },
    filter: (pattern) => records.filter(matcherFor(pattern)),
    assertLogged(pattern, options = {}) {
      assertValid(timesSchema, options as unknown, 'options of assertLogged()');
      const found = recorder.filter(pattern);
      if (found.length === (options.times ?? Math.max(found.length, 1))) return found[0];
      const wanted = (options.times ?? 1) === 1 ? 'a record' : `${options.times} records`;
      const message = `Expected ${wanted} matching ${shown(pattern)}, and found ${found.length}.`;
      throw failure(`${message} ${listing('Logged:', records)}`, recorder.assertLogged);
    },
    assertNotLogged(pattern) {
      const found = recorder.filter(pattern);
      if (found.length === 0) return;
      const message = `Expected no record matching ${shown(pattern)}. ${listing('Found:', found)}`;
      throw failure(message, recorder.assertNotLogged);
    },
    async waitFor(pattern, options = {}) {
      assertValid(waitSchema, options as unknown, 'options of waitFor()');
      const matches = matcherFor(pattern);
      const timeout = toMilliseconds(options.timeout ?? 2000);
      const found = records.find(matches) ?? (await nextMatch(matches, timeout));
      if (found !== undefined) return found;
      const message = `No record matching ${shown(pattern)} came within ${timeout} ms.`;
      throw failure(`${message} ${listing('Logged:', records)}`, recorder.waitFor);
    },
    clear() {
      records = [];
    },
    stop() {
      if (original !== undefined) logger.configure(original);
      original = undefined;
    },
    [Symbol.dispose]: () => recorder.stop(),
  };

  async function nextMatch(matches: (record: LogRecord) => boolean, timeout: number): Promise<LogRecord | undefined> {
    let cancel = (): void => {};
    let waiter = (_record: LogRecord): void => {};
    try {
      return await new Promise((resolve, reject) => {
        cancel = after(timeout, () => resolve(undefined), true);
        waiter = (record) => {
          try {
            if (matches(record)) resolve(record);
          } catch (error) {
            reject(error);
          }
        };
        waiters.add(waiter);
      });
    } finally {
      cancel();
      waiters.delete(waiter);
    }
  }

  return recorder;
}
