import { accessSync, constants, mkdirSync } from 'node:fs';
import source from 'thread:outputs/remote/remote';
import { OutboxThread } from '../../delivery/outbox/outbox-thread.js';
import { RemoteChannel } from '../../delivery/outbox/remote-channel.js';
import { newHolder, type SpoolSpec } from '../../delivery/outbox/spool-directory.js';
import type { Policy, Transport } from '../../delivery/outbox/transport.js';
import type { Line } from '../../support/line.js';
import { toBytes, toMilliseconds } from '../../support/units.js';
import type { Writer, WriterContext } from '../output-type.js';
import { type RemoteOptions, spoolPath } from './options.js';
import type { TransportSpec } from './transports.js';

const DEFAULT_SPOOL_SIZE = '256MB';

const thread = new OutboxThread(source);

/** What sets one remote output apart. `timeout` and `linger` are defaults, for the options `timeout` and `flushEvery`. */
export interface Remote extends Policy {
  readonly kind: string;
  readonly transport: TransportSpec | Transport;
  /** A record as stderr should show it, if not as it is. */
  readonly textOf?: (record: Buffer) => Buffer;
  readonly isMisshapen?: (line: Line) => boolean;
}

function openSpool(options: RemoteOptions, kind: string): SpoolSpec | undefined {
  const directory = spoolPath(options);
  if (directory === undefined) return undefined;
  mkdirSync(directory, { recursive: true, mode: 0o700 });
  accessSync(directory, constants.R_OK | constants.W_OK);
  const size = typeof options.spool === 'object' ? options.spool.size : undefined;
  return { directory, size: toBytes(size ?? DEFAULT_SPOOL_SIZE), kind, holder: newHolder() };
}

/** Connects to nothing: that waits for the first record. */
export function openRemote(remote: Remote, options: RemoteOptions, { settings, report }: WriterContext): Writer {
  const { kind, transport, textOf = (record) => record, isMisshapen, ...policy } = remote;
  return new RemoteChannel({
    sender: 'send' in transport ? { transport } : { thread, spec: transport },
    policy: {
      ...policy,
      timeout: toMilliseconds(options.timeout ?? policy.timeout),
      linger: settings.flushEvery ?? policy.linger,
    },
    spool: openSpool(options, kind),
    textOf,
    isMisshapen,
    settings,
    report,
  });
}
