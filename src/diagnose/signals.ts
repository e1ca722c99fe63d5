import { runExitHooks } from '../delivery/exit.js';
import type { Root } from '../logger/root.js';
import { flushWithin } from './grace.js';

const SIGNALS = ['SIGTERM', 'SIGINT', 'SIGHUP'] as const;
type Signal = (typeof SIGNALS)[number];

// Taken at load, before an application's fake timers.
const { nextTick } = process;

/** Flushes when a signal asks the process to end, and then lets the signal do what it would have. Returns the undo. */
export function flushOnSignals(root: Root, grace: number): () => void {
  let isStopped = false;
  let isInGrace = false;
  /** A `once` listener that stands before ours is gone by the time that ours is called. */
  const justLostListener = new Set<string | symbol>();
  const listeners = new Map(SIGNALS.map((signal) => [signal, () => onSignal(signal)]));
  const listenerFor = (signal: Signal): (() => void) => listeners.get(signal) as () => void;

  function listen(signal: Signal): void {
    if (!isStopped) process.prependListener(signal, listenerFor(signal));
  }

  function onRemoval(event: string | symbol, listener: unknown): void {
    if (!listeners.has(event as Signal) || listener === listenerFor(event as Signal)) return;
    justLostListener.add(event);
    nextTick(() => justLostListener.delete(event));
  }

  function dieOf(signal: Signal): void {
    runExitHooks();
    // Windows tells of a closed console by SIGHUP, but cannot send it.
    process.kill(process.pid, process.platform === 'win32' ? 'SIGTERM' : signal);
    // The first process of a container lives on, as it would have without us.
    listen(signal);
  }

  async function dieAfterGrace(signal: Signal): Promise<void> {
    const die = (): void => dieOf(signal);
    isInGrace = true;
    // The program may come to its end meanwhile, and must still be seen to die of the signal.
    process.once('exit', die);
    await flushWithin(root, grace);
    process.off('exit', die);
    isInGrace = false;
    die();
  }

  function onSignal(signal: Signal): void {
    // Out of sight, so that the same signal ends a slow flush, and for handlers that act only if they are alone.
    process.off(signal, listenerFor(signal));
    if (justLostListener.has(signal) || process.listenerCount(signal) > 0) {
      root.flushSync();
      nextTick(listen, signal);
    } else if (grace > 0 && !isInGrace) {
      void dieAfterGrace(signal);
    } else {
      dieOf(signal);
    }
  }

  for (const signal of SIGNALS) listen(signal);
  process.on('removeListener', onRemoval);
  return () => {
    isStopped = true;
    process.off('removeListener', onRemoval);
    for (const [signal, listener] of listeners) process.off(signal, listener);
  };
}
