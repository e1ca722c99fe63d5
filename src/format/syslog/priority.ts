import { LEVEL_NAMES, type Level } from '../../record/levels.js';

/** A name's place in its list is its number. */
// biome-ignore format: eight to a row
export const FACILITIES = [
  'kern', 'user', 'mail', 'daemon', 'auth', 'syslog', 'lpr', 'news',
  'uucp', 'cron', 'authpriv', 'ftp', 'ntp', 'audit', 'alert', 'clock',
  'local0', 'local1', 'local2', 'local3', 'local4', 'local5', 'local6', 'local7',
] as const;
export const SEVERITIES = ['emerg', 'alert', 'crit', 'err', 'warning', 'notice', 'info', 'debug'] as const;

export type Facility = (typeof FACILITIES)[number];
export type Severity = (typeof SEVERITIES)[number];
export type Severities = { readonly [Name in Level]?: Severity | undefined };

const DEFAULT_SEVERITIES: Severities = { info: 'info', warn: 'warning', error: 'err', fatal: 'crit' };

/** The PRI of each level, by rank. */
export function prioritiesOf(facility: Facility = 'user', severities: Severities = {}): number[] {
  return LEVEL_NAMES.map(
    (level) =>
      FACILITIES.indexOf(facility) * 8 + SEVERITIES.indexOf(severities[level] ?? DEFAULT_SEVERITIES[level] ?? 'debug'),
  );
}
