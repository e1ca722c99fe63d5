import { codeOf, messageOf, type Report } from '../../support/problem.js';
import type { FromWriterThread } from '../channel-service.js';
import { collectGarbage, joinCaller } from '../thread-link.js';
import { Outbox, type OutboxPlan } from './outbox.js';
import type { Transport } from './transport.js';

/** Makes a transport from a description that can be sent between threads. It connects to nothing yet. */
export type OpenTransport<Spec = unknown> = (spec: Spec) => Transport;

export type ToOutboxThread =
  | { readonly id: number; readonly order: 'open'; readonly plan: OutboxPlan; readonly spec: unknown }
  | { readonly id: number; readonly order: 'flush'; readonly ticket: number }
  | { readonly id: number; readonly order: 'wake' | 'stop' };

/** Defined only when the thread's source is run on the caller's own thread, for the sake of its transports. */
declare const lendTransports: ((open: OpenTransport<never>) => void) | undefined;

/** The whole life of the thread that sends for remote outputs. */
export function serveOutboxes<Spec>(openTransport: OpenTransport<Spec>): void {
  if (typeof lendTransports === 'function') return void lendTransports(openTransport);
  const outboxes = new Map<number, Outbox>();
  const send = joinCaller<ToOutboxThread, FromWriterThread>((message) => {
    const { id } = message;
    if (message.order === 'open') {
      const report: Report = (text, cause) =>
        send({
          id,
          message: text,
          cause: cause === undefined ? cause : { message: messageOf(cause), code: codeOf(cause) },
        });
      outboxes.set(id, new Outbox(message.plan, openTransport(message.spec as Spec), report, false));
    } else if (message.order === 'flush') {
      outboxes.get(id)?.flush(message.ticket);
    } else {
      outboxes.get(id)?.[message.order]();
      if (message.order === 'stop' && outboxes.delete(id)) void collectGarbage();
    }
  });
}
