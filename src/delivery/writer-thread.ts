import type { Report } from '../support/problem.js';
import { BackgroundThread } from './background-thread.js';
import type { ChannelHandle, FromWriterThread, ToWriterThread } from './channel-service.js';
import { isExiting } from './exit.js';
import { THREADS_SHARE_FILES } from './thread-link.js';

export interface ThreadClient {
  readonly id: number;
  readonly report: Report;
  takeOver(): void;
}

/** The one thread that writes for all local channels. It starts when the first of them needs it. */
export class WriterThread {
  private readonly source: string;
  private readonly clients = new Map<number, ThreadClient>();
  private thread: BackgroundThread<ToWriterThread, FromWriterThread> | undefined;
  private isLost = false;

  constructor(source: string) {
    this.source = source;
  }

  get isReady(): boolean {
    return this.thread?.isReady === true;
  }

  get isDead(): boolean {
    return this.thread?.isDead === true;
  }

  /** A worker can be ended with no warning, and its threads with it, so only the main thread may leave lines behind. */
  get isUsable(): boolean {
    if (!THREADS_SHARE_FILES) return false;
    return !this.isLost && !isExiting() && process.getBuiltinModule('node:worker_threads').isMainThread;
  }

  /** Also changes the `wait` of a channel that is already served. */
  serve(client: ThreadClient, handle: ChannelHandle, wait: number): void {
    this.thread ??= new BackgroundThread(this.source, {
      onMessage: ({ id, message, cause }) =>
        this.clients.get(id)?.report(message, cause && Object.assign(new Error(cause.message), { code: cause.code })),
      onDeath: (cause) => this.handBack(cause),
    });
    this.clients.set(client.id, client);
    this.thread.post({ id: client.id, handle, wait });
    if (this.thread.isDead) this.thread.poll();
  }

  ring(client: ThreadClient, isUrgent: boolean): void {
    this.thread?.post(isUrgent ? -client.id : client.id);
  }

  poll(): void {
    this.thread?.poll();
  }

  release(client: ThreadClient): void {
    if (this.clients.delete(client.id)) this.thread?.post({ id: client.id });
  }

  private handBack(cause: string): void {
    const clients = [...this.clients.values()];
    this.isLost = true;
    this.clients.clear();
    for (const client of clients) client.takeOver();
    clients[0]?.report(`lost its background thread, so each line is now written at once: ${cause}`);
  }
}
