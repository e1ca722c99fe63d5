import { type DeliverySettings, safest } from '../delivery/settings.js';
import { isSameData } from '../support/plain-data.js';
import { messageOf, type Report } from '../support/problem.js';
import type { InferShape, Shape } from '../support/schema.js';
import { monotonicNow } from '../support/timers.js';
import type { OutputType, Writer } from './output-type.js';

/** What an output needs a writer for. */
export interface WriterRequest {
  readonly type: OutputType;
  readonly destination: unknown;
  readonly options: InferShape<Shape>;
  readonly settings: DeliverySettings;
}

export interface WriterUser {
  /** The root logger that it belongs to. */
  readonly owner: object;
  readonly settings: DeliverySettings;
  readonly report: Report;
}

/** From opening until closing has finished, since the process may exit in between. */
const living = new Set<SharedWriter>();

/** The keys that say where to write are spelled in many ways, and `destination` stands for them. */
const ADDRESS_KEYS = ['path', 'stream'];

export function settingKeysOf(type: OutputType): string[] {
  return Object.keys(type.options).filter((key) => !ADDRESS_KEYS.includes(key));
}

/** A writer, and the outputs that use it. It closes when the last of them leaves. */
export class SharedWriter {
  readonly writer: Writer;
  private readonly request: WriterRequest;
  private readonly users = new Set<WriterUser>();
  /** Hears of troubles before the first user has come and after the last has left. */
  private lastReport: Report;
  private state: 'opened' | 'started' | 'closed' = 'opened';
  private exitTimeout: number;

  constructor(request: WriterRequest, report: Report) {
    this.request = request;
    this.lastReport = report;
    this.exitTimeout = request.settings.exitTimeout;
    this.writer = request.type.open(request.options, { settings: request.settings, report: this.report });
    // A writer that no one can share, and that has nothing to do at exit, may be collected with its logger.
    if (request.destination !== undefined || this.writer.finish || this.writer.flushSync) living.add(this);
  }

  static find(request: WriterRequest): SharedWriter | undefined {
    return [...living].find((shared) => shared.suits(request));
  }

  /** Local writers go first: a remote one may use up the time allowed. */
  static finishAll(): void {
    const began = monotonicNow();
    const byRemoteness = (shared: SharedWriter): number => Number(shared.request.type.isRemote === true);
    for (const shared of [...living].sort((one, other) => byRemoteness(one) - byRemoteness(other))) {
      const { writer } = shared;
      shared.attempt('flush', () => (writer.finish ?? writer.flushSync)?.call(writer, began + shared.exitTimeout));
    }
  }

  suits({ type, destination, options, settings }: WriterRequest): boolean {
    const own = this.request;
    if (this.state === 'closed' || own.type !== type || own.destination !== destination) return false;
    if (!settingKeysOf(type).every((key) => isSameData(own.options[key], options[key]))) return false;
    if (type.isDirect) return true;
    if (this.writer.pace === undefined) return isSameData(own.settings, settings);
    const isDurable = ({ delivery }: DeliverySettings): boolean => delivery === 'durable';
    return own.settings.buffer === settings.buffer && isDurable(own.settings) === isDurable(settings);
  }

  hasOtherOwnerThan(owner: object): boolean {
    return [...this.users].some((user) => user.owner !== owner);
  }

  join(user: WriterUser): void {
    this.users.add(user);
  }

  /** Starts the writer if it is new, and sets it to keep the promises made to all its users. */
  activate(): void {
    const settings = [...this.users].map((user) => user.settings).reduce(safest);
    this.exitTimeout = settings.exitTimeout;
    this.attempt('change its delivery', () => this.writer.pace?.(settings));
    if (this.state !== 'opened') return;
    this.state = 'started';
    this.attempt('start', () => this.writer.start?.());
  }

  async leave(user: WriterUser): Promise<void> {
    this.users.delete(user);
    this.lastReport = user.report;
    if (this.users.size === 0) return this.close();
    if (this.state === 'started') this.activate();
  }

  /** Closes a writer that was opened for a config that then failed. */
  async abandonIfUnused(): Promise<void> {
    if (this.users.size === 0 && this.state === 'opened') await this.close();
  }

  /** Runs one of the writer's methods, and reports what it throws. */
  attempt(verb: string, work: () => void): void {
    try {
      work();
    } catch (error) {
      this.report(`cannot ${verb}: ${messageOf(error)}`, error);
    }
  }

  async attemptAsync(verb: string, work: () => Promise<void> | void): Promise<void> {
    try {
      await work();
    } catch (error) {
      this.report(`cannot ${verb}: ${messageOf(error)}`, error);
    }
  }

  private async close(): Promise<void> {
    this.state = 'closed';
    await this.attemptAsync('close', () => {
      const closing = this.writer.close?.();
      if (closing === undefined) living.delete(this);
      return closing;
    });
    living.delete(this);
  }

  /** Tells each root logger once. */
  private readonly report: Report = (message, cause) => {
    const byOwner = new Map([...this.users].reverse().map((user) => [user.owner, user.report]));
    for (const report of byOwner.size > 0 ? byOwner.values() : [this.lastReport]) report(message, cause);
  };
}
