import { type Config, createLogger, type OutputStats, type RecordInput, type RootLogger } from '../../index.js';
import type { ScopedLogger } from '../../logger/logger.js';
import { type Leaf, Routing } from '../../logger/routing.js';
import { SCOPE } from '../../logger/scope.js';
import type { OutputType } from '../../outputs/output-type.js';
import { OUTPUT_TYPES } from '../../outputs/output-types.js';
import { after } from '../../support/timers.js';
import { toBytes } from '../../support/units.js';
import type { ParsedRecord } from '../parse/parsed.js';
import { accepted, Backlog, settled } from './backlog.js';

const REMOTE_BUFFER = 32 * 1024 * 1024;
/** Senders are held at this share of a buffer. The rest is for what encoding adds and for frames under way. */
const HIGH_WATER = 1 / 8;
/** About what an output adds to the text of a record. */
const RECORD_OVERHEAD = 150;
const LOOK_EVERY_BYTES = 32 * 1024;
const LOOK_AGAIN_MS = 5;

/** Nobody waits for an output that was told to drop, nor for mail, which is meant to leave most of a flood out. */
const isRelied = ({ overflow, config }: Leaf): boolean => overflow !== 'drop' && (config.type as string) !== 'smtp';

/** What such an output cannot send is safe on disk, though it still counts as queued. */
const hasSpool = ({ config }: Leaf): boolean => 'spool' in config && config.spool !== undefined;

/** A full local output blocks the whole process, which holds senders back by itself. A remote one would drop. */
const isRemote = ({ config }: Leaf): boolean => (OUTPUT_TYPES[config.type]() as OutputType).isRemote === true;

const losses = (stats: OutputStats | undefined): number => (stats === undefined ? 0 : stats.dropped + stats.failed);

/** The outputs: writes to them, tells when they are behind, and confirms what they took. */
export class Sink {
  private readonly log: RootLogger = createLogger({ outputs: [] });
  private reliedOn: readonly Leaf[] = [];
  private paced: { id: string; highWater: number; backlog: Backlog }[] = [];
  /** Of the records written since the last look at the backlogs. */
  private total = 0;
  private largest = 0;
  private catchingUp: Promise<void> | undefined = undefined;

  /** Takes the config for its own. A bad one throws and changes nothing. */
  configure(config: Config): void {
    const reliedOn = new Routing(config).leaves.filter(isRelied);
    const remote = reliedOn.filter(isRemote);
    for (const leaf of remote) leaf.config.buffer = leaf.buffer ?? REMOTE_BUFFER;
    this.log.configure(config);
    this.reliedOn = reliedOn;
    this.paced = remote
      .filter((leaf) => !hasSpool(leaf))
      .map(({ id, buffer = REMOTE_BUFFER }) => {
        const backlog = this.paced.find((old) => old.id === id)?.backlog ?? new Backlog();
        return { id, highWater: toBytes(buffer) * HIGH_WATER, backlog };
      });
  }

  /** `size` is about the length of the record as text. */
  write(record: ParsedRecord, size: number): void {
    record.level ??= 'info';
    this.total += size + RECORD_OVERHEAD;
    this.largest = Math.max(this.largest, size + RECORD_OVERHEAD);
    this.log.emit(record as RecordInput);
  }

  /** Undefined while the outputs keep up; otherwise settles when they have caught up. */
  room(): Promise<void> | undefined {
    if (this.catchingUp !== undefined || this.total < LOOK_EVERY_BYTES || !this.isBehind()) return this.catchingUp;
    this.catchingUp = new Promise((resolve) => {
      const look = (): void => {
        if (this.isBehind()) return void after(LOOK_AGAIN_MS, look, true);
        this.catchingUp = undefined;
        resolve();
      };
      after(LOOK_AGAIN_MS, look, true);
    });
    return this.catchingUp;
  }

  /** Call before writing. The result, called after, tells whether everything in between left every output. */
  receipt(): () => Promise<boolean> {
    const before = this.log.stats();
    return async () => {
      const [leaves, asked] = [this.reliedOn, this.log.stats()];
      await this.flushReliedOn();
      const now = this.log.stats();
      return leaves.every((leaf) => {
        const stats = now[leaf.id];
        if (stats === undefined || losses(stats) !== losses(before[leaf.id])) return false;
        return hasSpool(leaf) || settled(stats) >= accepted(asked[leaf.id]);
      });
    };
  }

  /** Whether an output that is relied on has lost any record. */
  get hasLost(): boolean {
    const stats = this.log.stats();
    return this.reliedOn.some(({ id }) => losses(stats[id]) > 0);
  }

  reopen(): void {
    this.log.reopen();
  }

  stats(): Record<string, OutputStats> {
    return this.log.stats();
  }

  close(): Promise<void> {
    return this.log.close();
  }

  /** Not the logger's `flush`, which would send a mail for each request, and wait for outputs that may drop. */
  private async flushReliedOn(): Promise<void> {
    const { outputs } = (this.log as unknown as ScopedLogger)[SCOPE].root;
    const wanted = outputs.filter((output) => this.reliedOn.some(({ id }) => id === output.id));
    await Promise.all(wanted.map(({ shared }) => shared.attemptAsync('flush', () => shared.writer.flush?.())));
  }

  private isBehind(): boolean {
    const { total, largest } = this;
    this.total = this.largest = 0;
    if (this.paced.length === 0) return false;
    const stats = this.log.stats();
    let isBehind = false;
    for (const { id, highWater, backlog } of this.paced) {
      if (backlog.measure(stats[id], total, largest) > highWater) isBehind = true;
    }
    return isBehind;
  }
}
