import type * as JetStream from '@nats-io/jetstream';
import type * as Nats from '@nats-io/transport-node';
import { type Parcel, splitLabel } from '../../../delivery/outbox/parcel.js';
import type { Outcome, Transport } from '../../../delivery/outbox/transport.js';
import { messageOf } from '../../../support/problem.js';
import { loadPeer } from '../peer.js';
import type { TlsMaterial } from '../tls.js';

/** JetStream's codes for a message, or its headers, larger than the stream allows. */
const TOO_LARGE = [10_054, 10_097];

export interface NatsSpec {
  readonly protocol: 'nats';
  readonly peers: { readonly client: string; readonly jetstream: string };
  readonly servers: string[];
  readonly login: { readonly user?: string; readonly pass?: string; readonly token?: string };
  /** The text of a .creds file. */
  readonly credentials: string | undefined;
  /** Undefined leaves it to the server whether to use TLS. */
  readonly tls: TlsMaterial | undefined;
  /** How long to wait for a connection, or for an acknowledgement. */
  readonly patience: number;
}

function isTooLarge(error: unknown): boolean {
  return TOO_LARGE.includes((error as { code: number }).code) || messageOf(error).includes('max_payload');
}

/** Publishes a parcel's records all at once, each under its id, so that the stream drops those that it already has. */
export class NatsTransport implements Transport {
  readonly holdsProcess = true;
  private readonly spec: NatsSpec;
  private connection: Nats.NatsConnection | undefined;
  /** Ids that were stored though an earlier record failed. The stream forgets them sooner than an outage may end. */
  private storedAhead = new Set<string>();

  constructor(spec: NatsSpec) {
    this.spec = spec;
  }

  async send(parcel: Parcel, signal: AbortSignal): Promise<Outcome> {
    const { peers, patience } = this.spec;
    const connection = this.connection?.isClosed() === false ? this.connection : await this.connect(signal);
    const stream = loadPeer<typeof JetStream>(peers.jetstream).jetstream(connection, { timeout: patience });
    const messages = parcel.records().map((record) => {
      const { label, body } = splitLabel(record);
      const [msgID, subject] = label.split(' ');
      return { msgID, subject, body: body.at(-1) === 0x0a ? body.subarray(0, -1) : body };
    });
    const results = await Promise.allSettled(
      messages.map(async ({ msgID, subject, body }) => {
        if (!this.storedAhead.has(msgID)) await stream.publish(subject, body, { msgID });
      }),
    );
    const errors = results.map((result) => (result.status === 'rejected' ? result.reason : undefined));
    const firstFailed = errors.findIndex((error) => error !== undefined && !isTooLarge(error));
    const settled = firstFailed === -1 ? parcel.count : firstFailed;
    const ahead = messages.filter((_, index) => index > settled && errors[index] === undefined);
    this.storedAhead = new Set(ahead.map(({ msgID }) => msgID));
    const refusals = errors.slice(0, settled).filter((error) => error !== undefined);
    const reason = refusals.length === 0 ? undefined : messageOf(refusals[0]);
    const failure = errors[firstFailed];
    // The client's words for "no responders" blame the server's config, but mostly it is the stream that is missing.
    const isUnheard = failure?.name === 'JetStreamNotEnabled' || /no responders/.test(messageOf(failure));
    return {
      settled,
      refused: refusals.length,
      reason,
      failure: isUnheard ? new Error(`no stream answers for the subject ${messages[settled].subject}`) : failure,
    };
  }

  disconnect(): void {
    this.connection?.close().catch(() => {});
    this.connection = undefined;
  }

  /** The outbox does the reconnecting, so that the client buffers nothing of its own. */
  private async connect(signal: AbortSignal): Promise<Nats.NatsConnection> {
    const { peers, servers, login, credentials, tls, patience } = this.spec;
    const nats = loadPeer<typeof Nats>(peers.client);
    const connection = await nats.connect({
      servers,
      name: 'lastline',
      reconnect: false,
      noAsyncTraces: true,
      timeout: patience,
      ...login,
      ...(tls && { tls: tls as Nats.TlsOptions }),
      ...(credentials && { authenticator: nats.credsAuthenticator(Buffer.from(credentials)) }),
    });
    if (signal.aborted) await connection.close();
    else this.connection = connection;
    signal.throwIfAborted();
    return connection;
  }
}
