import { monotonicNow } from '../../support/timers.js';
import { notice } from '../notice.js';

/** Each reason for a refusal, and how it is told. */
const REFUSALS = {
  notAllowed: 'a sender that --allow does not list',
  tooManyConnections: 'a connection over --max-connections',
  handshake: 'a failed TLS handshake',
  unauthorized: 'a request without the token',
  idle: 'a connection that completed no record in time',
  oversized: 'a frame over --max-frame',
  malformed: 'a request that is not OTLP/HTTP JSON',
  unwritten: 'records that the outputs did not take, for the sender to try again',
};
export type Refusal = keyof typeof REFUSALS;

const NOTICE_EVERY_MS = 10_000;

export class Counters {
  records = 0;
  /** Records that were in no known format and were kept as a message. */
  plain = 0;
  bytes = 0;
  /** Accepted since the start. */
  connections = 0;
  readonly refused = Object.fromEntries(Object.keys(REFUSALS).map((reason) => [reason, 0])) as Record<Refusal, number>;
  private readonly noticedAt = new Map<Refusal, number>();

  /** `detail` is printed, so it must hold nothing that a sender wrote. */
  refuse(reason: Refusal, sender: string, detail?: string): void {
    const count = ++this.refused[reason];
    const now = monotonicNow();
    if (now - (this.noticedAt.get(reason) ?? Number.NEGATIVE_INFINITY) < NOTICE_EVERY_MS) return;
    this.noticedAt.set(reason, now);
    notice(`refused ${REFUSALS[reason]}, from ${sender}${detail ? `: ${detail}` : ''} (${count} so far)`);
  }
}
