import { lstatSync, readlinkSync, realpathSync } from 'node:fs';
import { dirname, join, normalize, resolve, sep } from 'node:path';
import { origin } from '../../format/origin.js';
import { toBytes, toMilliseconds } from '../../support/units.js';
import { unless } from './disk.js';
import type { Compat, FileOptions, Rotation } from './options.js';
import { type PathValues, parsePath, quotePath, safeSegment } from './path-template.js';
import { expandTimberPath } from './timber-path.js';

export type Compression = NonNullable<Rotation['compress']>;

export interface Limits extends Omit<Rotation, 'size' | 'maxAge' | 'maxTotal'> {
  readonly size?: number | undefined;
  readonly maxAge?: number | undefined;
  readonly maxTotal?: number | undefined;
}

export interface Archive {
  readonly type: Compression;
  readonly exploded: boolean;
  readonly path: string;
  /** What leads the names of the entries in a single archive. */
  readonly entryDirectory: string;
}

/** A file output's options as any thread or later process can act on them: JSON, with no units and no relative paths. */
export interface FilePlan {
  /** A template. */
  readonly path: string;
  readonly values: PathValues;
  readonly mode: number;
  readonly header?: string | undefined;
  readonly footer?: string | undefined;
  readonly fsync?: boolean | undefined;
  readonly journal?: string | undefined;
  readonly rotate: Limits;
  readonly compat?: Omit<Compat, 'archive'> | undefined;
  readonly archive?: Archive | undefined;
}

const MOST_LINKS = 40;
const MODES = { lastline: 0o640, seelog: 0o666, log4go: 0o660, 'log4go-jeanphorn': 0o660, timber: 0o666 };

/** Names for a descriptor, which may lead to a regular file that is still not ours to rename. */
export const isDescriptorName = (path: string): boolean => /^\/(?:dev\/(?:std(?:out|err)$|fd\/)|proc\/)/.test(path);

/** Rotation must move the file, not a link to it. */
export function beyondLink(path: string, depth = 0): string {
  if (isDescriptorName(path) || depth > MOST_LINKS) return path;
  if (!unless(['ENOENT', 'ENOTDIR', 'EACCES'], () => lstatSync(path).isSymbolicLink())) return path;
  return beyondLink(resolve(realpathSync(dirname(path)), readlinkSync(path)), depth + 1);
}

function templateOf({ path, compat }: FileOptions): string {
  const expanded = compat?.dialect === 'timber' ? expandTimberPath(path, Date.now()) : path;
  const template = resolve(quotePath(process.cwd()), compat === undefined ? path : quotePath(expanded));
  const parts = parsePath(template);
  return parts.every((part) => typeof part === 'string') ? quotePath(beyondLink(parts.join(''))) : template;
}

function archiveOf({ path: logPath, compat }: FileOptions): Archive | undefined {
  if (compat?.archive === undefined) return undefined;
  const {
    type,
    exploded = false,
    path = exploded ? 'old' : type === 'zip' ? 'log.zip' : 'log.tar.gz',
  } = compat.archive;
  return { type, exploded, path: resolve(path), entryDirectory: dirname(normalize(logPath)).replaceAll(sep, '/') };
}

export function planOf(options: FileOptions): FilePlan {
  const { compat, rotate = {}, header, footer, fsync, mode = MODES[compat?.dialect ?? 'lastline'] } = options;
  const path = templateOf(options);
  const { host, pid, threadId } = path.includes('{') ? origin() : { host: '', pid: '', threadId: '' };
  return {
    path,
    values: { host: safeSegment(host), pid: String(pid), threadId: String(threadId) },
    mode,
    header: header || undefined,
    footer: footer || undefined,
    fsync,
    journal: options.journal && resolve(options.journal),
    rotate: {
      ...rotate,
      size: rotate.size === undefined ? undefined : toBytes(rotate.size),
      maxAge: rotate.maxAge === undefined ? undefined : toMilliseconds(rotate.maxAge),
      maxTotal: rotate.maxTotal === undefined ? undefined : toBytes(rotate.maxTotal),
    },
    compat,
    archive: archiveOf(options),
  };
}

/** The deepest directory that the path's tokens do not change. */
export function homeOf({ path }: FilePlan): string {
  const parts = parsePath(path);
  const firstToken = parts.findIndex((part) => typeof part !== 'string');
  return dirname(`${parts.slice(0, firstToken === -1 ? undefined : firstToken).join('')}_`);
}

/** A hidden file that belongs to this log, such as its lock. */
export function companionOf(plan: FilePlan, suffix: string, directory = homeOf(plan)): string {
  const parts = parsePath(plan.path).map((part) => {
    if (typeof part === 'string') return part;
    return 'date' in part ? 'date' : plan.values[part.value];
  });
  return join(
    directory,
    `.${safeSegment(
      parts
        .join('')
        .slice(homeOf(plan).length)
        .replace(/^[/\\]/, ''),
    )}.${suffix}`,
  );
}

/** log4go frames each opening of a file, and counts towards its limits only what was written since. */
export const goesByOpenings = ({ compat }: FilePlan): boolean => compat?.dialect.startsWith('log4go') === true;

export const isGzipped = ({ compat, path }: FilePlan): boolean => compat?.dialect === 'timber' && path.endsWith('.gz');

/** seelog makes no file until there is a record for it, and looks at old ones only when it rolls. */
export const opensLate = ({ compat }: FilePlan): boolean => compat?.dialect === 'seelog';

export const isPacked = ({ rotate, archive }: FilePlan): boolean => (rotate.compress ?? archive) !== undefined;

export const isPerName = ({ path }: FilePlan): boolean =>
  parsePath(path).some((part) => typeof part !== 'string' && 'value' in part && part.value === 'name');
