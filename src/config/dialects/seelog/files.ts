import type { OutputConfig } from '../../../logger/config-schema.js';
import { warnOfPadding } from '../spelling.js';
import type { Tag } from './tag.js';

const SHARED_ATTRIBUTES = [
  'formatid',
  'type',
  'filename',
  'maxrolls',
  'namemode',
  'archivetype',
  'archiveexploded',
  'archivepath',
];
const ATTRIBUTES = { size: ['maxsize'], date: ['datepattern', 'fullname'] };

function pathOf(tag: Tag, attribute: string): string | undefined {
  const word = tag.filled(attribute);
  if (word !== undefined) warnOfPadding(word, tag.diagnostics);
  return word?.text;
}

export function plainFile(tag: Tag): OutputConfig | undefined {
  tag.allow(['formatid', 'path']);
  const path = pathOf(tag, 'path');
  return path === undefined ? undefined : { type: 'file', path, compat: { dialect: 'seelog' } };
}

function archiveOf(tag: Tag, prunes: boolean): { type: 'zip' | 'gzip'; exploded?: boolean; path?: string } | undefined {
  const type = tag.choice('archivetype', ['none', 'zip', 'gzip'], 'none');
  if (type === undefined || type === 'none') return undefined;
  const exploded = tag.flag('archiveexploded');
  const path = tag.optional('archivepath') && pathOf(tag, 'archivepath');
  if (prunes) return { type, ...(exploded && { exploded }), ...(path && { path }) };
  return tag.diagnostics.warn(
    tag.at,
    'Nothing is archived: only the files beyond "maxrolls" are, and there is no limit.',
  );
}

export function rollingFile(tag: Tag): OutputConfig | undefined {
  const type = tag.choice('type', ['size', 'date']);
  tag.allow([...SHARED_ATTRIBUTES, ...(type === undefined ? Object.values(ATTRIBUTES).flat() : ATTRIBUTES[type])]);
  const path = pathOf(tag, 'filename');
  const size = type === 'size' ? tag.integer('maxsize', 1, Infinity, 'bytes') : undefined;
  const datePattern = type === 'date' ? tag.required('datepattern')?.text : undefined;
  const fullName = type === 'date' && tag.flag('fullname');
  const keep = (tag.optional('maxrolls') && tag.integer('maxrolls', -Infinity, Infinity)) ?? 0;
  const prefix = tag.choice('namemode', ['postfix', 'prefix'], 'postfix') === 'prefix';
  const archive = archiveOf(tag, keep > 0);
  if (path === undefined) return undefined;
  if (!size && !datePattern) return { type: 'file', path, compat: { dialect: 'seelog' } };

  const bounded = (count: number): number => Math.min(count, Number.MAX_SAFE_INTEGER);
  return {
    type: 'file',
    path,
    rotate: { ...(size && { size: bounded(size) }), ...(keep > 0 && { keep: bounded(keep) }) },
    compat: {
      dialect: 'seelog',
      ...(datePattern && { datePattern }),
      ...(fullName && { fullName }),
      ...(prefix && { prefix }),
      ...(archive && { archive }),
    },
  };
}
