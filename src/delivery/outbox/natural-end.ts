/** A hook whose own work logs would otherwise put the end off for ever. */
const MOST_ROUNDS = 16;

const hooks = new Set<() => unknown>();
let rounds = 0;

function runHooks(): void {
  if (++rounds <= MOST_ROUNDS) for (const hook of hooks) hook();
}

/** Runs `hook` each time the event loop has nothing left to do, and returns a way to cancel that. */
export function beforeNaturalEnd(hook: () => unknown): () => void {
  if (hooks.size === 0) process.on('beforeExit', runHooks);
  hooks.add(hook);
  rounds = 0;
  return () => {
    hooks.delete(hook);
    if (hooks.size === 0) process.off('beforeExit', runHooks);
  };
}
