import type { MessagePort } from 'node:worker_threads';
import { messageOf } from '../support/problem.js';

// Cells of a thread's shared state.
export const STATE = 0;
export const SYSTEM_ID = 1;

// A thread's state, which is 0 while it starts.
export const READY = 1;
export const DEAD = 2;

/** Deno gives each thread a table of its own, so there no thread can write to another's file. */
export const THREADS_SHARE_FILES: boolean = process.versions.deno === undefined;

export interface ThreadData {
  readonly port: MessagePort;
  readonly state: Int32Array;
}

/** What comes back from a thread: a message of its own, or why it is dying. */
export type Envelope<Message> = { readonly message: Message } | { readonly fatal: string };

function systemThreadId(): number {
  try {
    return Number(process.getBuiltinModule('node:fs').readlinkSync('/proc/thread-self').split('/').at(-1));
  } catch {
    return 0;
  }
}

/**
 * Call when the thread has let go of a ring or other large buffers. These threads make too little garbage on their
 * heaps to cause a collection, and V8 counts buffers towards one late or, if they are shared, not at all.
 */
export async function collectGarbage(): Promise<void> {
  // The one way to ask for a collection without a flag is marked as experimental.
  process.removeAllListeners('warning');
  try {
    await process.getBuiltinModule('node:vm').measureMemory({ execution: 'eager' });
  } catch {
    // Other runtimes lack it.
  }
}

/** The thread's end of a `BackgroundThread`. Returns the way to answer. */
export function joinCaller<ToThread, FromThread>(receive: (message: ToThread) => void): (message: FromThread) => void {
  const { port, state } = process.getBuiltinModule('node:worker_threads').workerData as ThreadData;
  const send = (envelope: Envelope<FromThread>): void => port.postMessage(envelope);
  // The caller may be too busy for events, so it is told through shared memory too.
  process.on('uncaughtExceptionMonitor', (error) => send({ fatal: messageOf(error) }));
  process.on('exit', () => Atomics.store(state, STATE, DEAD));
  port.on('message', receive);
  Atomics.store(state, SYSTEM_ID, systemThreadId());
  Atomics.store(state, STATE, READY);
  return (message) => send({ message });
}
