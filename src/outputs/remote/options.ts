import { resolve } from 'node:path';
import {
  about,
  duration,
  type InferShape,
  nonEmptyText,
  object,
  required,
  type Shape,
  size,
  union,
} from '../../support/schema.js';
import { LONGEST_TIMER_MS } from '../../support/timers.js';

/** The keys that every remote output has. */
export const remoteShape = {
  spool: about(
    'A directory, for this output alone, that keeps unsent records across outages and restarts.',
    union(nonEmptyText, object({ path: required(nonEmptyText), size: about('Default: 256MB.', size(64 * 1024)) })),
  ),
  timeout: about('The longest that one attempt to send may take.', duration(1, LONGEST_TIMER_MS)),
};
export type RemoteOptions = InferShape<typeof remoteShape>;

export function spoolPath({ spool }: RemoteOptions): string | undefined {
  return spool === undefined ? undefined : resolve(typeof spool === 'string' ? spool : spool.path);
}

/** Outputs that are set alike share a connection. So do those with one spool, which must then be set alike. */
export function destinationBy(shape: Shape): (options: RemoteOptions) => string {
  return (options) =>
    spoolPath(options) ?? JSON.stringify(Object.keys(shape).map((key) => (options as Record<string, unknown>)[key]));
}
