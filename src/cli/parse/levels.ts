import { LEVEL_NAMES, LEVEL_NUMBERS, type Level } from '../../record/levels.js';

/** What other loggers call the levels. */
const OTHER_NAMES: Record<Level, string[]> = {
  finest: [],
  fine: [],
  trace: ['silly', 'verbose'],
  debug: [],
  info: ['information', 'informational', 'notice'],
  warn: ['warning'],
  error: ['err'],
  fatal: ['critical', 'crit', 'alert', 'emerg', 'emergency', 'panic', 'dpanic'],
};

const BY_NAME = new Map<string, Level>(
  LEVEL_NAMES.flatMap((level) => [level, ...OTHER_NAMES[level]].map((name) => [name, level] as const)),
);

/** Takes any case. */
export function levelNamed(name: string): Level | undefined {
  return BY_NAME.get(name) ?? (name.length < 16 ? BY_NAME.get(name.toLowerCase()) : undefined);
}

/** On our scale, which is pino's. A custom level counts as the nearest one below it. */
export function levelNumbered(number: number): Level {
  let rank = LEVEL_NUMBERS.length - 1;
  while (rank > 0 && LEVEL_NUMBERS[rank] > number) rank--;
  return LEVEL_NAMES[rank];
}
