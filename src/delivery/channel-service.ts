import { codeOf, messageOf } from '../support/problem.js';
import { Drain, WRITER_THREAD } from './drain.js';
import { Ring, type RingMemory, WANTS_BELL } from './ring.js';
import type { OpenSink } from './sink.js';
import { collectGarbage, joinCaller } from './thread-link.js';

/** All that another thread needs to write to a channel's destination. */
export interface ChannelHandle<Spec = unknown> {
  readonly memory: RingMemory;
  readonly spec: Spec;
}

/** A bare number is the bell, the commonest message: a channel's id for "there are records", negated for "hurry". */
export type ToWriterThread =
  | number
  | { readonly id: number; readonly handle: ChannelHandle; readonly wait: number }
  | { readonly id: number; readonly handle?: undefined };

export interface FromWriterThread {
  readonly id: number;
  readonly message: string;
  readonly cause: { readonly message: string; readonly code: string | undefined } | undefined;
}

const LONGEST_RETRY_MS = 16;

/** One channel, as the writer thread sees it. */
class ServedChannel {
  /** How long the oldest record may wait. */
  wait = 0;
  private readonly ring: Ring;
  private readonly drain: Drain;
  private timer: NodeJS.Timeout | undefined;
  private retryIn = 1;

  constructor(ring: Ring, drain: Drain) {
    this.ring = ring;
    this.drain = drain;
  }

  schedule(): void {
    const oldest = this.ring.oldestTime;
    if (oldest !== undefined) {
      this.after(Math.min(this.wait, oldest + this.wait - Date.now()), () => this.write());
      return;
    }
    Atomics.store(this.ring.header, WANTS_BELL, 1);
    // A record that came just now may have missed the flag.
    this.after(this.wait / 2, () => this.ring.queued > 0 && this.schedule());
  }

  write(): void {
    let isDone = false;
    const queued = this.ring.queued;
    if (this.drain.tryLock()) {
      try {
        isDone = this.drain.writeQueued();
      } finally {
        this.drain.unlock();
      }
    }
    this.retryIn = isDone || this.ring.queued < queued ? 1 : Math.min(this.retryIn * 2, LONGEST_RETRY_MS);
    if (isDone) this.schedule();
    else this.after(this.retryIn, () => this.write());
  }

  stop(): void {
    clearTimeout(this.timer);
  }

  private after(ms: number, work: () => void): void {
    this.stop();
    this.timer = setTimeout(work, Math.max(ms, 0));
  }
}

/** The whole life of the writer thread. */
export function serveChannels<Spec>(openSink: OpenSink<Spec>): void {
  const channels = new Map<number, ServedChannel>();

  function attach(id: number, { memory, spec }: ChannelHandle): ServedChannel {
    const ring = new Ring(memory);
    const report = (message: string, cause?: unknown): void =>
      send({ id, message, cause: cause === undefined ? cause : { message: messageOf(cause), code: codeOf(cause) } });
    return new ServedChannel(ring, new Drain(ring, (tell) => openSink(spec as Spec, tell), WRITER_THREAD, report));
  }

  const send = joinCaller<ToWriterThread, FromWriterThread>((message) => {
    if (typeof message === 'number') {
      if (message < 0) channels.get(-message)?.write();
      else channels.get(message)?.schedule();
    } else if (message.handle === undefined) {
      channels.get(message.id)?.stop();
      channels.delete(message.id);
      void collectGarbage();
    } else {
      const channel = channels.get(message.id) ?? attach(message.id, message.handle);
      channels.set(message.id, channel);
      channel.wait = message.wait;
      channel.schedule();
    }
  });
}
