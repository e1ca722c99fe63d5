import { readFileSync } from 'node:fs';

interface Period {
  /** Seconds since the epoch. */
  readonly from: number;
  readonly offset: number;
  readonly name: string;
}

/** Each knows the abbreviations of its own part of the world, and answers `GMT+9` for the rest. */
const LOCALES = ['en-US', 'en-GB', 'en-IN', 'en-AU', 'en-ZA', 'en-HK', 'ja-JP'];
const HEADER_SIZE = 44;

/** Reads the 64-bit half of a TZif file (RFC 8536). The zone's kinds of time come first, for want of a transition. */
function periodsIn(file: Buffer): Period[] {
  const countsAt = (header: number): number[] => [0, 1, 2, 3, 4, 5].map((n) => file.readUInt32BE(header + 20 + n * 4));
  const [universal, standard, leaps, oldTimes, oldKinds, letters] = countsAt(0);
  const header = HEADER_SIZE + oldTimes * 5 + oldKinds * 6 + letters + leaps * 8 + standard + universal;
  const [, , , timeCount, kindCount] = countsAt(header);
  const times = header + HEADER_SIZE;
  const kindsAt = times + timeCount * 9;
  const kinds = Array.from({ length: kindCount }, (_, index) => {
    const nameAt = kindsAt + kindCount * 6 + file[kindsAt + index * 6 + 5];
    const name = file.toString('latin1', nameAt, file.indexOf(0, nameAt));
    return { from: Number.NEGATIVE_INFINITY, offset: file.readInt32BE(kindsAt + index * 6), name };
  });
  const transitions = Array.from({ length: timeCount }, (_, index) => ({
    ...kinds[file[times + timeCount * 8 + index]],
    from: Number(file.readBigInt64BE(times + index * 8)),
  }));
  return [...kinds, ...transitions];
}

function systemPeriods(zone: string | undefined): Period[] {
  const name = zone?.replace(/^:/, '') ?? '/etc/localtime';
  try {
    return periodsIn(readFileSync(name.startsWith('/') ? name : `/usr/share/zoneinfo/${name}`));
  } catch {
    // Windows and small containers have no zone files.
    return [];
  }
}

function nameFromIntl(second: number): string | undefined {
  for (const locale of LOCALES) {
    const parts = new Intl.DateTimeFormat(locale, { timeZoneName: 'short' }).formatToParts(second * 1000);
    const name = parts.find(({ type }) => type === 'timeZoneName')?.value ?? '';
    if (/^[A-Z]{3,5}$/.test(name)) return name;
  }
  return undefined;
}

let known: { zone: string | undefined; periods: Period[]; byOffset: Map<number, string | undefined> } | undefined;

/** The local zone's abbreviation, such as `CET`, at a second when it is `offset` seconds ahead of UTC. */
export function zoneName(second: number, offset: number): string | undefined {
  const zone = process.env.TZ;
  if (known === undefined || known.zone !== zone) known = { zone, periods: systemPeriods(zone), byOffset: new Map() };
  // A file's transitions may end years ago, so the offset picks between summer and winter.
  const period = known.periods.findLast((period) => period.from <= second && period.offset === offset);
  if (period !== undefined) return period.name;
  if (!known.byOffset.has(offset)) known.byOffset.set(offset, nameFromIntl(second));
  return known.byOffset.get(offset);
}
