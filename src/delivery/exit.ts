const hooks = new Set<() => void>();
let isListening = false;
let hasBegun = false;

/** True from the first `exit` listener on, even for code that is first loaded inside one. */
export function isExiting(): boolean {
  return hasBegun || (process as { _exiting?: boolean })._exiting === true;
}

/** For a death by a signal, which has no `exit` event. The process may yet survive it. */
export function runExitHooks(): void {
  const hadBegun = hasBegun;
  hasBegun = true;
  for (const each of hooks) each();
  hasBegun = hadBegun;
}

/** Runs `hook` at a natural end, `process.exit` or an uncaught error, and returns a way to cancel that. */
export function atExit(hook: () => void): () => void {
  if (!isListening) {
    isListening = true;
    // First in line, since a listener before ours could throw or exit again.
    process.prependListener?.('exit', () => {
      hasBegun = true;
      runExitHooks();
    });
  }
  hooks.add(hook);
  return () => void hooks.delete(hook);
}
