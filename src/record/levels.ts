import { about, type Infer, list, object, oneOf, refined, union } from '../support/schema.js';
import { didYouMean } from '../support/suggest.js';

/** A level's place in this list is its rank, and `1 << rank` is its bit in a mask. */
export const LEVEL_NAMES = ['finest', 'fine', 'trace', 'debug', 'info', 'warn', 'error', 'fatal'] as const;
export const LEVEL_NUMBERS: readonly number[] = [2, 5, 10, 20, 30, 40, 50, 60];

export const INFO = 4;
const WARN = 5;
export const ERROR = 6;
export const FATAL = 7;
export const ALL_LEVELS = 0xff;

export const SPELLINGS = [...LEVEL_NAMES, 'warning', 'critical'] as const;
const THRESHOLDS = [...SPELLINGS, 'silent', 'off'] as const;

/** The level of a record. */
export type Level = (typeof LEVEL_NAMES)[number];
/** A level, or another name for one. */
export type LevelName = (typeof SPELLINGS)[number];
/** The lowest level wanted, or none at all. */
export type Threshold = (typeof THRESHOLDS)[number];

const RANKS = new Map<unknown, number>([
  ...LEVEL_NAMES.map((name, rank) => [name, rank] as const),
  ['warning', WARN],
  ['critical', FATAL],
]);

/** Undefined for anything that is not the name of a level. */
export function rankOf(name: LevelName): number;
export function rankOf(name: unknown): number | undefined;
export function rankOf(name: unknown): number | undefined {
  return RANKS.get(name);
}

export function isThreshold(name: unknown): name is Threshold {
  return THRESHOLDS.includes(name as Threshold);
}

export function unknownLevel(name: unknown): string {
  const shown = typeof name === 'string' ? name : typeof name;
  return `Unknown level ${JSON.stringify(shown)}.${didYouMean(shown, THRESHOLDS)} Levels: ${LEVEL_NAMES.join(', ')}, silent.`;
}

export function rankOrThrow(name: unknown): number {
  const rank = rankOf(name);
  if (rank === undefined) throw new TypeError(unknownLevel(name));
  return rank;
}

const levelRange = refined(object({ min: oneOf(THRESHOLDS), max: oneOf(SPELLINGS) }), ({ min, max }) =>
  (rankOf(min) ?? 0) > (rankOf(max) ?? FATAL) ? `is empty: min "${min}" is above max "${max}".` : undefined,
);

export const levelSchema = about(
  'The lowest level wanted, a list of levels, or a range.',
  union(oneOf(THRESHOLDS), list(oneOf(SPELLINGS)), levelRange),
);

/** A threshold, a list of levels, or a range. */
export type LevelSetting = Infer<typeof levelSchema>;

export function maskOf(setting: LevelSetting): number {
  if (typeof setting === 'string') return (ALL_LEVELS << (rankOf(setting) ?? 8)) & ALL_LEVELS;
  if (Array.isArray(setting)) return setting.reduce((mask: number, name: LevelName) => mask | (1 << rankOf(name)), 0);
  const { min = 'finest', max = 'fatal' } = setting as Infer<typeof levelRange>;
  return maskOf(min) & ((2 << rankOf(max)) - 1);
}

export function levelsIn(mask: number): Level[] {
  return LEVEL_NAMES.filter((_, rank) => (mask & (1 << rank)) !== 0);
}
