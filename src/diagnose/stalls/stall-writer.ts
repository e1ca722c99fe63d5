import type { ChannelHandle } from '../../delivery/channel-service.js';
import { Drain } from '../../delivery/drain.js';
import { CLOSED, Ring } from '../../delivery/ring.js';
import { Batch } from '../../delivery/sink.js';
import { compileFormat } from '../../format/formats.js';
import { entryOf } from '../../format/snapshot.js';
import { openSink, type SinkSpec } from '../../outputs/sinks.js';
import { DEFAULT_RULES, type Entry } from '../../record/entry.js';
import type { LogRecord } from '../../record/record.js';
import { Redaction } from '../../record/redaction.js';
import { Line } from '../../support/line.js';
import { writeToStderr } from '../../support/stderr.js';
import { monotonicNow, sleepSync } from '../../support/timers.js';
import { type Destination, type LoggerCopy, type StallLevel, WATCHDOG } from './protocol.js';

/** How long one destination may take. The stuck thread may be stuck on that very destination, holding its lock. */
const PATIENCE_MS = 500;

const LAST_RESORT = { setting: 'json', target: { color: false, isRemote: false } } as const;

function encode(entry: Entry, { setting, target }: Pick<Destination, 'setting' | 'target'>): Line {
  const line = new Line();
  compileFormat(setting, target).encode(line, entry);
  return line;
}

function keepTrying(deadline: number, attempt: () => boolean): boolean {
  while (!attempt()) {
    if (monotonicNow() >= deadline) return false;
    sleepSync(1);
  }
  return true;
}

/** Writes what is queued for a destination, and then `batch`. False if that did not work. */
function writeThrough({ memory, spec }: ChannelHandle, batch?: Batch): boolean {
  const deadline = monotonicNow() + PATIENCE_MS;
  const ring = new Ring(memory);
  const ignore = (): void => {};
  const drain = new Drain(ring, (tell) => openSink(spec as SinkSpec, tell), WATCHDOG, ignore);
  if (!keepTrying(deadline, () => drain.tryLock())) return false;
  try {
    if (ring.header[CLOSED] === 1 || !keepTrying(deadline, () => drain.writeQueued())) return false;
    if (batch === undefined) return true;
    const [failures] = ring.failures;
    if (keepTrying(deadline, () => drain.writeBatch(batch))) return ring.failures[0] === failures;
    if (batch.isContinuation) drain.markTorn();
    return false;
  } finally {
    drain.unlock();
  }
}

function succeeds(work: () => boolean): boolean {
  try {
    return work();
  } catch {
    return false;
  }
}

/** Logs from the watchdog's thread, to the console and file outputs of the watched logger. */
export class StallWriter {
  logger: LoggerCopy = { name: '', fields: {}, redact: [], limits: DEFAULT_RULES, destinations: [] };

  /** Goes to stderr as well if an output could not take it, or if none of those that want it can be reached. */
  write(record: LogRecord & { level: StallLevel }): void {
    const wanting = this.logger.destinations.filter(({ levels }) => levels.includes(record.level));
    if (wanting.length === 0) return;
    const entry = this.entryFor(record);
    const results = wanting.flatMap(({ handle, ...format }) => {
      if (handle === undefined) return [];
      return succeeds(() => {
        const { bytes, start, end } = encode(entry, format);
        return writeThrough(handle, Batch.ofOne(bytes, start, end, entry.loggedAt));
      });
    });
    if (results.length === 0 || results.includes(false)) writeToStderr(encode(entry, LAST_RESORT).toString());
  }

  /** For the outputs that did not want the last record. */
  writeAllQueued(): void {
    for (const { handle, levels } of this.logger.destinations) {
      if (handle !== undefined && !levels.includes('fatal')) succeeds(() => writeThrough(handle));
    }
  }

  private entryFor(record: LogRecord): Entry {
    const { name, fields, redact, limits } = this.logger;
    const redaction = redact.length === 0 ? undefined : new Redaction(redact);
    const message = redaction?.scrub(record.message) ?? record.message;
    const whole = { ...record, name, message, fields: { ...fields, ...record.fields } };
    const entry = entryOf(whole, record.time, { ...limits, redaction });
    // The message names the place already.
    entry.showsSource = false;
    return entry;
  }
}
