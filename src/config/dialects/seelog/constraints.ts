import { ALL_LEVELS, type LevelSetting, maskOf } from '../../../record/levels.js';
import { type Diagnostics, quoted, type Word } from '../../diagnostics.js';
import { levelSettingOf } from '../levels.js';
import { chosen, folded } from '../spelling.js';
import type { Tag } from './tag.js';

const LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'critical'] as const;
const LEVELS_OR_OFF = [...LEVELS, 'off'] as const;
type SeelogLevel = (typeof LEVELS_OR_OFF)[number];

export const CONSTRAINT_ATTRIBUTES = ['levels', 'minlevel', 'maxlevel'];

function maskOfLevels(levels: readonly SeelogLevel[]): number {
  const masks = levels.map((level) => (level === 'off' ? 0 : maskOf(level === 'trace' ? { max: level } : [level])));
  return masks.reduce((all, mask) => all | mask, 0);
}

function levelOf(
  { text, at }: Word,
  names: readonly SeelogLevel[],
  subject: string,
  diagnostics: Diagnostics,
): SeelogLevel | undefined {
  return folded(text) === 'warning' ? 'warn' : chosen({ text, at }, names, subject, diagnostics);
}

function listOf({ text, at }: Word, diagnostics: Diagnostics): SeelogLevel[] {
  const names = new Set(text.replaceAll(' ', '').split(/[,，、]/));
  return [...names].flatMap((name) => levelOf({ text: name, at }, LEVELS_OR_OFF, 'level', diagnostics) ?? []);
}

export function filterLevels(filter: Tag): LevelSetting {
  const list = filter.required('levels');
  return levelSettingOf(list === undefined ? 0 : maskOfLevels(listOf(list, filter.diagnostics)));
}

function listMask(tag: Tag, list: Word): number {
  const { diagnostics } = tag;
  const bounds = ['minlevel', 'maxlevel'].filter((name) => tag.optional(name) !== undefined);
  if (bounds.length === 2) diagnostics.error(list.at, `<${tag.name}> takes "levels" or a range, not both.`);
  if (bounds.length === 1) diagnostics.warn(list.at, `"${bounds[0]}" is ignored beside "levels".`);
  const levels = listOf(list, diagnostics);
  if (levels.includes('off') && levels.some((level) => level !== 'off')) {
    diagnostics.error(list.at, 'The level "off" cannot be listed with others.');
  }
  return maskOfLevels(levels);
}

/** What the root or an exception lets through. */
export function constraintOf(tag: Tag): LevelSetting {
  const { diagnostics } = tag;
  const [list, min, max] = CONSTRAINT_ATTRIBUTES.map((name) => tag.optional(name));
  if (min !== undefined && folded(min.text) === 'off' && max === undefined) return 'silent';
  if (list !== undefined) return levelSettingOf(listMask(tag, list));

  const lowest =
    min === undefined ? 'trace' : levelOf(min, max === undefined ? LEVELS_OR_OFF : LEVELS, 'minlevel', diagnostics);
  const highest = max === undefined ? 'critical' : levelOf(max, LEVELS, 'maxlevel', diagnostics);
  if (lowest === undefined || highest === undefined) return levelSettingOf(ALL_LEVELS);
  const levels = LEVELS.slice(LEVELS_OR_OFF.indexOf(lowest), LEVELS_OR_OFF.indexOf(highest) + 1);
  if (levels.length === 0) diagnostics.error(min?.at ?? tag.at, `minlevel "${lowest}" is above maxlevel "${highest}".`);
  return levelSettingOf(maskOfLevels(levels));
}

/** Anything else suggests a richer wildcard syntax than there is. */
const FOREIGN_CHARACTER = /[^\p{L}\p{M}\p{N}_.*/\\ @$:-]/u;

function patternOf(exception: Tag, name: string): string {
  const word = exception.optional(name);
  if (word === undefined) return '*';
  const foreign = FOREIGN_CHARACTER.exec(word.text)?.[0];
  if (foreign !== undefined) {
    const message = `${name} ${quoted(word.text)} holds ${quoted(foreign)}; the only wildcard is *.`;
    exception.diagnostics.error(word.at, message);
  }
  return word.text.replace(/\*+/g, '*');
}

interface Exception {
  readonly file?: string;
  readonly function?: string;
  readonly level: LevelSetting;
}

/** A file pattern in seelog is about the absolute path alone, where ours also tries the relative one. */
const CAN_MATCH_ABSOLUTE_PATH = /^([*/]|[a-z]:)/i;

export function exceptionsOf(section: Tag): Exception[] {
  const { diagnostics } = section;
  const seen = new Set<string>();
  section.allow([]);
  return section.children(['exception']).flatMap((exception) => {
    exception.allow(['funcpattern', 'filepattern', ...CONSTRAINT_ATTRIBUTES]);
    const [file, func] = [patternOf(exception, 'filepattern'), patternOf(exception, 'funcpattern')];
    const level = constraintOf(exception);
    const pair = `filepattern ${quoted(file)} and funcpattern ${quoted(func)}`;
    if (seen.has(`${file}\0${func}`)) diagnostics.error(exception.at, `Duplicate exception for ${pair}.`);
    seen.add(`${file}\0${func}`);

    if (func === '' || !CAN_MATCH_ABSOLUTE_PATH.test(file)) {
      const cause =
        func === ''
          ? 'funcpattern is empty'
          : `filepattern ${quoted(file)} must cover the absolute path, so start it with *`;
      return diagnostics.warn(exception.at, `This exception never applies: ${cause}.`) ?? [];
    }
    if (file.endsWith('.go')) diagnostics.warn(exception.at, `filepattern ${quoted(file)} names a Go file.`);
    return { ...((file !== '*' || func === '*') && { file }), ...(func !== '*' && { function: func }), level };
  });
}
