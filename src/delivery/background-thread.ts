import { existsSync } from 'node:fs';
import type { MessagePort, Worker } from 'node:worker_threads';
import { messageOf } from '../support/problem.js';
import { DEAD, type Envelope, READY, STATE, SYSTEM_ID, type ThreadData } from './thread-link.js';

interface ThreadListener<FromThread> {
  onMessage(message: FromThread): void;
  /** Called once, and never from the constructor, if the thread could not start or has ended. */
  onDeath(cause: string): void;
}

/** A worker that never keeps the process alive, and that can be heard from without the event loop. */
export class BackgroundThread<ToThread, FromThread> {
  private readonly state = new Int32Array(new SharedArrayBuffer(8));
  private readonly listener: ThreadListener<FromThread>;
  private port: MessagePort | undefined;
  private worker: Worker | undefined;
  private cause: string | undefined;
  private isMourned = false;

  /** `source` is a `thread:` import whose code calls `joinCaller`. */
  constructor(source: string, listener: ThreadListener<FromThread>) {
    this.listener = listener;
    try {
      this.start(source);
    } catch (error) {
      this.cause = messageOf(error);
      this.state[STATE] = DEAD;
    }
  }

  get isReady(): boolean {
    return Atomics.load(this.state, STATE) === READY;
  }

  get isDead(): boolean {
    return Atomics.load(this.state, STATE) === DEAD;
  }

  /** May be called at once: messages wait for the thread. */
  post(message: ToThread): void {
    this.port?.postMessage(message);
  }

  /** Hands over what the thread has sent, and notices its death, without waiting for the event loop. */
  poll(): void {
    const { receiveMessageOnPort } = process.getBuiltinModule('node:worker_threads');
    while (this.port !== undefined) {
      const received = receiveMessageOnPort(this.port);
      if (received === undefined) break;
      this.open(received.message);
    }
    // A thread that runs out of memory or is terminated has no last word.
    const id = Atomics.load(this.state, SYSTEM_ID);
    if (this.isDead || (id > 0 && !existsSync(`/proc/self/task/${id}`))) this.mourn();
  }

  /** Ends the thread, with no call of `onDeath`. */
  stop(): void {
    this.isMourned = true;
    this.port?.close();
    void this.worker?.terminate();
  }

  private start(source: string): void {
    const { MessageChannel, Worker } = process.getBuiltinModule('node:worker_threads');
    const { port1, port2 } = new MessageChannel();
    // The application's preloads and flags must not run here again.
    const { NODE_OPTIONS: _, ...env } = process.env;
    this.worker = new Worker(source, {
      eval: true,
      execArgv: [],
      env,
      workerData: { port: port2, state: this.state } satisfies ThreadData,
      transferList: [port2],
      // Descriptors that it opens belong to the whole process.
      trackUnmanagedFds: false,
      stdout: true,
      stderr: true,
      resourceLimits: { maxYoungGenerationSizeMb: 4 },
    });
    this.worker.on('error', (error) => {
      this.cause ??= messageOf(error);
    });
    this.worker.on('exit', () => {
      Atomics.store(this.state, STATE, DEAD);
      this.poll();
    });
    this.worker.unref();
    this.port = port1.on('message', (envelope) => this.open(envelope));
    this.port.unref();
  }

  private open(envelope: Envelope<FromThread>): void {
    if ('fatal' in envelope) this.cause ??= envelope.fatal;
    else this.listener.onMessage(envelope.message);
  }

  private mourn(): void {
    if (this.isMourned) return;
    this.isMourned = true;
    Atomics.store(this.state, STATE, DEAD);
    this.listener.onDeath(this.cause ?? 'it was ended');
  }
}
