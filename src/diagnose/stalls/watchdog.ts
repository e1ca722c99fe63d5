import { delay, monotonicNow, settlesWithin } from '../../support/timers.js';
import { exitMainThread, type Sighting, StackRequest } from './main-thread.js';
import { BEATS, BUSY, EXCUSES, type Recovery, STOPPED, type StallLevel, type WatchSettings } from './protocol.js';
import type { StallWriter } from './stall-writer.js';

/** A thread that has not begun to answer by now is taken to be inside a native call. */
const STACK_WAIT_MS = 500;
const SLOW_ANSWER_MS = 5000;
const LOOK_IN_STALL_MS = 10;
const LOOKS_BETWEEN_NEWS = 32;
const KILLED_CODE = 137;
const NEVER = Number.POSITIVE_INFINITY;

/** Counts the time since the event loop last turned, and acts on it. */
export class Watchdog {
  private readonly settings: WatchSettings;
  private readonly cells: Int32Array;
  private readonly writer: StallWriter;
  private readonly announce: (recovery: Recovery) => void;
  private beats: number;
  private lookedAt = monotonicNow();
  /** At least this long has passed since a beat was due. */
  private blockedFor: number;

  constructor(settings: WatchSettings, writer: StallWriter, announce: (recovery: Recovery) => void) {
    this.settings = settings;
    this.cells = settings.cells;
    this.writer = writer;
    this.announce = announce;
    this.beats = Atomics.load(this.cells, BEATS);
    this.blockedFor = -settings.interval;
  }

  async watch(): Promise<void> {
    const { cells } = this;
    const { interval, threshold } = this.settings;
    for (let looks = 0; Atomics.load(cells, STOPPED) === 0; looks++) {
      // A timer costs several times as much as a sleep, but lets in the news of the logger, which a report needs.
      if (this.blockedFor > -interval || looks % LOOKS_BETWEEN_NEWS === 0) await delay(interval);
      else Atomics.wait(cells, STOPPED, 0, interval);
      if (this.look(2 * interval)) {
        if (this.blockedFor < threshold) continue;
        // Set before STOPPED is read again, so that a thread that is stopping either sees it or is seen.
        Atomics.store(cells, BUSY, 1);
        if (this.isStillBlocked()) await this.followStall();
        Atomics.store(cells, BUSY, 0);
        Atomics.notify(cells, BUSY);
      }
      this.beats = Atomics.load(cells, BEATS);
      this.blockedFor = -interval;
    }
  }

  private isStillBlocked(): boolean {
    const { cells } = this;
    const isExcused = Atomics.load(cells, EXCUSES) > 0 || Atomics.load(cells, STOPPED) === 1;
    return !isExcused && Atomics.load(cells, BEATS) === this.beats;
  }

  /**
   * Adds the time since the last look, and says whether the loop is still blocked. If more than `expected` has passed
   * then this thread did not run either: the whole process was stopped or frozen, which is no stall.
   */
  private look(expected: number): boolean {
    const now = monotonicNow();
    this.blockedFor += Math.min(now - this.lookedAt, expected);
    this.lookedAt = now;
    return this.isStillBlocked();
  }

  private async followStall(): Promise<void> {
    const { killAfter = NEVER, interval, threshold } = this.settings;
    const request = this.askForStack();
    try {
      await this.waitFor(request);
      if (request.sighting === 'breakpoint') {
        while (this.look(0)) await delay(interval);
        return;
      }
      this.report('error', 'The event loop has been blocked', request.sighting);
      // A native call may return only for the JavaScript after it to hang, and then no recovery would tell where.
      let followUpAt = request.sighting === undefined ? undefined : NEVER;
      while (this.look(Math.max(2 * interval, 5 * LOOK_IN_STALL_MS))) {
        if (request.sighting !== undefined) followUpAt ??= this.blockedFor + threshold;
        if (this.blockedFor >= killAfter) {
          if (await this.reportAgain('fatal', 'Ending the process: the event loop has been blocked', request)) {
            await this.kill();
          }
        } else if (this.blockedFor >= (followUpAt ?? NEVER)) {
          followUpAt = NEVER;
          await this.reportAgain('error', 'The event loop has now been blocked', request);
        }
        await delay(LOOK_IN_STALL_MS);
      }
      this.announce({ blockedFor: Math.round(this.blockedFor), stack: request.sighting?.stack });
    } finally {
      request.close();
    }
  }

  private askForStack(): StackRequest {
    return new StackRequest(this.settings, () => this.isStillBlocked());
  }

  private async waitFor(request: StackRequest): Promise<void> {
    const askedAt = this.blockedFor;
    while (!(await settlesWithin(request.answered, LOOK_IN_STALL_MS))) {
      const patience = request.isAnswering ? SLOW_ANSWER_MS : STACK_WAIT_MS;
      if (!this.look(5 * LOOK_IN_STALL_MS) || this.blockedFor >= askedAt + patience) return;
    }
  }

  /** With a fresh stack, since the thread may have moved on. False if there is no longer a stall to report. */
  private async reportAgain(level: StallLevel, what: string, first: StackRequest): Promise<boolean> {
    // A thread that never answered will not answer now.
    const request = first.sighting === undefined ? first : this.askForStack();
    if (request !== first) await this.waitFor(request);
    request.close();
    const sighting = request.sighting ?? first.sighting;
    if (sighting === 'breakpoint' || !this.isStillBlocked()) return false;
    this.report(level, what, sighting);
    return true;
  }

  private async kill(): Promise<void> {
    this.writer.writeAllQueued();
    process.kill(process.pid, 'SIGKILL');
    // The first process of a container cannot be killed from inside it.
    await delay(100);
    exitMainThread(KILLED_CODE);
    while (this.isStillBlocked()) await delay(this.settings.interval);
  }

  private report(level: StallLevel, what: string, sighting: Sighting | undefined): void {
    const blockedFor = Math.round(this.blockedFor);
    const source = sighting?.source;
    const where = source === undefined ? '' : `, at ${source.file}:${source.line}`;
    const fields = { blockedFor, stack: sighting?.stack };
    this.writer.write({ level, message: `${what} for ${blockedFor} ms${where}`, time: Date.now(), fields, source });
  }
}
