import type { Routing } from '../../logger/routing.js';
import type { Logger } from '../../logger/types.js';
import { maskOf, type Threshold } from '../../record/levels.js';
import { after } from '../../support/timers.js';
import { rootOf } from '../options.js';

/** The empty name is the root's. Undefined stands for a name with no level of its own. */
function levelsOf(routing: Routing, name: string): number | undefined {
  return name === '' ? routing.rootLevels : routing.named.get(name);
}

function setLevels(routing: Routing, name: string, levels: number | undefined): void {
  if (levels === undefined) routing.named.delete(name);
  else if (name === '') routing.rootLevels = levels;
  else routing.named.set(name, levels);
}

/**
 * Levels that hold for a while. They change the compiled routing, not the config: so they win over `LOG_LEVEL`, and
 * `configure(old => …)` cannot make them permanent.
 */
export class LevelOverrides {
  private readonly logger: Logger;
  private readonly undos = new Map<string, () => void>();

  constructor(logger: Logger) {
    this.logger = logger;
  }

  set(name: string, level: Threshold, ms: number): void {
    this.end(name);
    const root = rootOf(this.logger);
    const { routing } = root.setup;
    const before = levelsOf(routing, name);
    const levels = maskOf(level);
    const subject = name === '' ? 'The level' : `The level of "${name}"`;
    // Told first, since the new level may silence it.
    this.logger.emit({ level: 'warn', message: `${subject} is set to ${level} for ${ms} ms, by the debug endpoint` });
    setLevels(routing, name, levels);
    root.forgetPlans();
    const cancel = after(ms, () => this.end(name));
    this.undos.set(name, () => {
      cancel();
      // What the application has set since then stands.
      if (root.setup.routing !== routing || levelsOf(routing, name) !== levels) return;
      setLevels(routing, name, before);
      root.forgetPlans();
      this.logger.emit({ level: 'warn', message: `${subject} is back to what it was` });
    });
  }

  end(name: string): void {
    const undo = this.undos.get(name);
    this.undos.delete(name);
    undo?.();
  }

  endAll(): void {
    for (const name of [...this.undos.keys()]) this.end(name);
  }
}
