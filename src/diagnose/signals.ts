import type { Root } from '../logger/root.js';
import { SharedWriter } from '../outputs/shared-writer.js';
import { flushWithin } from './grace.js';

const SIGNALS = ['SIGTERM', 'SIGINT', 'SIGHUP'] as const;

// Taken at load, before an application's fake timers.
const { nextTick } = process;

function flushOn(signal: (typeof SIGNALS)[number], root: Root, grace: number): () => void {
  let isStopped = false;
  let hasJustLostListener = false;

  function listen(): void {
    if (!isStopped) process.prependListener(signal, onSignal);
  }

  /** A `once` listener that stands before ours is gone by the time that ours is called. */
  function onRemoval(event: string | symbol, listener: unknown): void {
    if (event !== signal || listener === onSignal) return;
    hasJustLostListener = true;
    nextTick(() => {
      hasJustLostListener = false;
    });
  }

  function die(): void {
    SharedWriter.finishAll();
    // Windows tells of a closed console by SIGHUP, but cannot send it.
    process.kill(process.pid, process.platform === 'win32' ? 'SIGTERM' : signal);
    // The first process of a container lives on, as it would have without us.
    listen();
  }

  function onSignal(): void {
    // Out of sight, so that a second signal ends a slow flush, and for handlers that act only if they are alone.
    process.off(signal, onSignal);
    if (hasJustLostListener || process.listenerCount(signal) > 0) {
      root.flushSync();
      nextTick(listen);
    } else if (grace > 0) {
      // The program may come to its end meanwhile, and must still be seen to die of the signal.
      process.once('exit', die);
      void flushWithin(root, grace).then(() => {
        process.off('exit', die);
        die();
      });
    } else {
      die();
    }
  }

  listen();
  process.on('removeListener', onRemoval);
  return () => {
    isStopped = true;
    process.off('removeListener', onRemoval);
    process.off(signal, onSignal);
  };
}

/** Flushes when a signal asks the process to end, and then lets the signal do what it would have. Returns the undo. */
export function flushOnSignals(root: Root, grace: number): () => void {
  const stops = SIGNALS.map((signal) => flushOn(signal, root, grace));
  return () => {
    for (const stop of stops) stop();
  };
}
