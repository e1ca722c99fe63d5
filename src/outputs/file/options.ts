import { journalOption } from '../../delivery/settings.js';
import { patternObjection } from '../../format/pattern/pattern.js';
import { messageOf } from '../../support/problem.js';
import {
  about,
  duration,
  flag,
  type Infer,
  type InferShape,
  integer,
  nonEmptyText,
  object,
  oneOf,
  required,
  size,
  text,
} from '../../support/schema.js';
import { toBytes } from '../../support/units.js';
import { ZIP_LIMIT } from './packing/limits.js';
import { parsePath } from './path-template.js';
import { expandTimberPath } from './timber-path.js';

const compression = oneOf(['gzip', 'zip']);

const rotateSchema = object({
  size: about('Starts a new file rather than pass this size.', size()),
  lines: about('Starts a new file after this many records.', integer(1)),
  every: about('Starts a new file with each of these.', oneOf(['minute', 'hour', 'day', 'week', 'month'])),
  utc: about('Periods and the dates in names go by UTC. Default: local time.', flag),
  atStart: about('Starts a new file whenever the output is opened.', flag),
  keep: about('How many old files to keep. The live one is not counted.', integer(0)),
  maxAge: about('Deletes old files whose last record is older than this.', duration()),
  maxTotal: about('Deletes the oldest files when the old ones together pass this size.', size()),
  compress: about('Compresses old files, in the background.', compression),
});

const compatSchema = object({
  dialect: required(oneOf(['seelog', 'log4go', 'log4go-jeanphorn', 'timber'])),
  datePattern: about('seelog: rolls when the time in this Go layout changes.', text),
  fullName: about('seelog: the live file carries its date from the start.', flag),
  prefix: about('seelog: the number or date comes before the name.', flag),
  archive: about(
    'seelog: where the files beyond `keep` go.',
    object({ type: required(compression), exploded: flag, path: nonEmptyText }),
  ),
  rename: about('log4go: if false, a limit only repeats the footer and the header.', flag),
});

export const fileShape = {
  path: required(
    about('The file to append to. May hold {date}, {date:LAYOUT}, {host}, {pid}, {threadId}, {name}.', nonEmptyText),
  ),
  mode: about('Permissions of new files, less the umask. Default: 0o640.', integer(0, 0o777)),
  header: about('A pattern for the start of every file.', text),
  footer: about('A pattern for the end of every file.', text),
  rotate: about('When to start a new file, and what becomes of old ones.', rotateSchema),
  fsync: about('Waits for the disk after every write, so that a power cut loses nothing written.', flag),
  journal: journalOption,
  compat: about('Opens, names and rolls files as a Go library does.', compatSchema),
};

export type FileOptions = InferShape<typeof fileShape>;
export type Rotation = Infer<typeof rotateSchema>;
export type Compat = Infer<typeof compatSchema>;

const LOG4GO_KEYS = ['rename', 'size', 'lines', 'every', 'atStart'];
/** The keys of `compat` and `rotate` that each library has a meaning for. */
const DIALECT_KEYS: Record<Compat['dialect'], readonly string[]> = {
  seelog: ['datePattern', 'fullName', 'prefix', 'archive', 'size', 'keep'],
  log4go: LOG4GO_KEYS,
  'log4go-jeanphorn': LOG4GO_KEYS,
  timber: [],
};

function pathObjection({ path, compat }: FileOptions): string | undefined {
  try {
    if (path.includes('\0')) throw new Error('It holds a NUL character.');
    if (compat === undefined) parsePath(path);
    else if (compat.dialect === 'timber') expandTimberPath(path, 0);
    return undefined;
  } catch (error) {
    return `has a fault in its path ${JSON.stringify(path)}: ${messageOf(error)}`;
  }
}

function frameObjection(options: FileOptions, key: 'header' | 'footer'): string | undefined {
  const pattern = options[key];
  const objection = pattern && patternObjection({ pattern, syntax: options.compat?.dialect });
  return objection ? objection.replace('its pattern', `its ${key}`) : undefined;
}

function compatObjection({ dialect, ...compat }: Compat, rotate: Rotation): string | undefined {
  const given = Object.entries({ ...compat, ...rotate }).filter(([, value]) => value !== undefined);
  const foreign = given.find(([key]) => !DIALECT_KEYS[dialect].includes(key));
  if (foreign !== undefined) return `has "${foreign[0]}", which means nothing to the dialect ${dialect}.`;
  if (rotate.every !== undefined && rotate.every !== 'day') return `rotates every ${rotate.every}; log4go knows "day".`;
  if (compat.datePattern !== undefined && rotate.size !== undefined) return 'rolls by both size and datePattern.';
  return undefined;
}

export function fileObjection(options: FileOptions): string | undefined {
  const { rotate = {}, compat } = options;
  if (rotate.compress === 'zip' && toBytes(rotate.size ?? 0) > ZIP_LIMIT) {
    return 'has a rotate.size of 4GB or more, which is too large for zip. Use gzip.';
  }
  return (
    pathObjection(options) ??
    frameObjection(options, 'header') ??
    frameObjection(options, 'footer') ??
    (compat && compatObjection(compat, rotate))
  );
}
