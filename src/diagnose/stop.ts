/** Call it, or bind it with `using`. Calls after the first do nothing. */
export type Stop = (() => void) & Disposable;

export function stopper(end: () => void): Stop {
  let isOver = false;
  const stop = (() => {
    if (isOver) return;
    isOver = true;
    end();
  }) as Stop;
  stop[Symbol.dispose] = stop;
  return stop;
}
