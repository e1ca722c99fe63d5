import type { Report } from '../../support/problem.js';
import { BackgroundThread } from '../background-thread.js';
import type { FromWriterThread } from '../channel-service.js';
import type { OutboxControl, OutboxPlan } from './outbox.js';
import type { OpenTransport, ToOutboxThread } from './outbox-service.js';

export interface OutboxClient {
  readonly report: Report;
  /** The thread is gone, and the client must run its outbox itself. */
  takeOver(): void;
}

/** The one thread that sends for all remote outputs. It starts when the first of them needs it. */
export class OutboxThread {
  private readonly source: string;
  private readonly clients = new Map<number, OutboxClient>();
  private thread: BackgroundThread<ToOutboxThread, FromWriterThread> | undefined;
  private lent: OpenTransport | undefined;
  private lastId = 0;
  isLost = false;

  /** `source` is a `thread:` import that calls `serveOutboxes`. */
  constructor(source: string) {
    this.source = source;
  }

  /** Call `poll` afterwards: the thread may have failed to start. */
  open(client: OutboxClient, plan: OutboxPlan, spec: unknown): OutboxControl {
    const id = ++this.lastId;
    this.thread ??= new BackgroundThread(this.source, {
      onMessage: ({ id: sender, message, cause }) =>
        this.clients
          .get(sender)
          ?.report(message, cause && Object.assign(new Error(cause.message), { code: cause.code })),
      onDeath: (cause) => this.handBack(cause),
    });
    const { thread } = this;
    this.clients.set(id, client);
    thread.post({ id, order: 'open', plan, spec });
    return {
      wake: () => thread.post({ id, order: 'wake' }),
      flush: (ticket) => thread.post({ id, order: 'flush', ticket }),
      stop: () => {
        this.clients.delete(id);
        thread.post({ id, order: 'stop' });
      },
    };
  }

  poll(): void {
    this.thread?.poll();
  }

  /** The transports exist only in the thread's source, so that they cost nothing at import. */
  get openTransport(): OpenTransport {
    if (this.lent === undefined) {
      const run = process.getBuiltinModule('node:vm').compileFunction(this.source, ['lendTransports']);
      run((open: OpenTransport) => {
        this.lent = open;
      });
    }
    return this.lent as OpenTransport;
  }

  private handBack(cause: string): void {
    const clients = [...this.clients.values()];
    this.isLost = true;
    this.clients.clear();
    for (const client of clients) client.takeOver();
    clients[0]?.report(`has no background thread, and so sends only while the event loop runs: ${cause}`);
  }
}
