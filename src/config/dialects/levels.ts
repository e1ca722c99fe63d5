import { ALL_LEVELS, FATAL, type LevelName, type LevelSetting, levelsIn, maskOf } from '../../record/levels.js';

/** The shortest way to write a set of levels. */
export function levelSettingOf(mask: number): LevelSetting {
  const levels = levelsIn(mask & ALL_LEVELS);
  if (levels.length === 0) return 'silent';
  const [min, max] = [levels[0], levels[levels.length - 1]];
  if (maskOf({ min, max }) !== mask) return levels;
  if (mask & (1 << FATAL)) return min;
  if (min === 'finest' && levels.length > 1) return { max };
  return levels.length > 2 ? { min, max } : levels;
}

/** The levels of log4go and timber, lowest first. Unlike ours, TRACE is above DEBUG. */
export const LOG4GO_LEVELS = ['FINEST', 'FINE', 'DEBUG', 'TRACE', 'INFO', 'WARNING', 'ERROR', 'CRITICAL'] as const;
export type Log4goLevel = (typeof LOG4GO_LEVELS)[number];

export function log4goThreshold(level: Log4goLevel): LevelSetting {
  const passing = LOG4GO_LEVELS.slice(LOG4GO_LEVELS.indexOf(level));
  return levelSettingOf(maskOf(passing.map((name) => name.toLowerCase() as LevelName)));
}
