import { readFileSync } from 'node:fs';
import type * as JetStream from '@nats-io/jetstream' with { 'resolution-mode': 'import' };
import type * as Nats from '@nats-io/transport-node' with { 'resolution-mode': 'import' };
import { loadOptional } from '../../support/optional-package.js';
import { messageOf } from '../../support/problem.js';
import { notice } from '../notice.js';
import type { Input, Services } from './services.js';

/** How soon what a dead collector held goes to another. */
const ACK_WAIT_MS = 10_000;
/** For all collectors of one consumer together. */
const MOST_UNACKNOWLEDGED = 100_000;
const PULL_BYTES = 1024 * 1024;
const RETRY_AFTER_MS = 2000;

export interface StreamSource {
  readonly url: URL;
  readonly stream: string;
  readonly consumer: string;
  readonly credentialsFile: string | undefined;
}

function credentialsOf({ username, password }: URL): Nats.ConnectionOptions {
  const [user, pass] = [username, password].map(decodeURIComponent);
  if (user === '') return {};
  return pass === '' ? { token: user } : { user, pass };
}

/** A consumer that exists is used as it is, so its filter and its timings are the operator's to choose. */
async function ensureConsumer(api: typeof JetStream, link: Nats.NatsConnection, source: StreamSource): Promise<void> {
  const { consumers } = await api.jetstreamManager(link);
  const { config } = await consumers.info(source.stream, source.consumer).catch((error: unknown) => {
    if ((error as { code?: number }).code !== api.JetStreamApiCodes.ConsumerNotFound) throw error;
    return consumers.add(source.stream, {
      durable_name: source.consumer,
      ack_policy: api.AckPolicy.Explicit,
      ack_wait: ACK_WAIT_MS * 1e6,
      max_ack_pending: MOST_UNACKNOWLEDGED,
    });
  });
  if (config.ack_policy !== api.AckPolicy.Explicit) {
    throw new Error(`the consumer "${source.consumer}" would lose records: its ack policy must be explicit`);
  }
}

/** Writes each message, and acknowledges in batches: all that arrived while the batch before was being confirmed. */
async function consume(messages: JetStream.ConsumerMessages, label: string, services: Services): Promise<void> {
  const { intake, sink, counters, maxFrame } = services;
  let batch: JetStream.JsMsg[] | undefined;
  let confirming: Promise<void> = Promise.resolve();

  async function confirm(own: JetStream.JsMsg[], isWritten: () => Promise<boolean>): Promise<void> {
    await new Promise(setImmediate);
    batch = undefined;
    if (await isWritten()) {
      for (const message of own) message.ack();
    } else {
      counters.refuse('unwritten', label);
      for (const message of own) message.nak(RETRY_AFTER_MS);
    }
  }

  for await (const message of messages) {
    for (let room = sink.room(); room !== undefined; room = sink.room()) await room;
    const { buffer, byteOffset, length } = message.data;
    counters.bytes += length;
    if (length > maxFrame) {
      counters.refuse('oversized', label);
      message.term();
      continue;
    }
    if (batch === undefined) {
      const [own, isWritten] = [[], sink.receipt()];
      batch = own;
      confirming = confirming
        .then(() => confirm(own, isWritten))
        .catch((error) => notice(`cannot acknowledge to ${label}: ${messageOf(error)}`));
    }
    batch.push(message);
    intake.packet(Buffer.from(buffer, byteOffset, length), { address: `nats:${message.subject}` });
  }
  await confirming;
}

async function reportOutages(link: Nats.NatsConnection, label: string): Promise<void> {
  for await (const { type } of link.status()) {
    if (type === 'disconnect') notice(`lost ${label}; trying again`);
    if (type === 'reconnect') notice(`reconnected to ${label}`);
  }
}

export function streamLabel({ url, stream }: StreamSource): string {
  return `${url.protocol}//${url.host}/${stream}`;
}

/** `onEnd` hears of a consumer that ends by itself, as when its stream is deleted. */
export async function consumeStream(
  source: StreamSource,
  services: Services,
  onEnd: (error: Error) => void,
): Promise<Input> {
  const nats = loadOptional<typeof Nats>('@nats-io/transport-node', '--from');
  const api = loadOptional<typeof JetStream>('@nats-io/jetstream', '--from');
  const label = streamLabel(source);
  const link = await nats.connect({
    servers: source.url.host,
    name: 'lastline collect',
    maxReconnectAttempts: -1,
    ...(source.url.protocol === 'tls:' && { tls: {} }),
    ...credentialsOf(source.url),
    ...(source.credentialsFile && { authenticator: nats.credsAuthenticator(readFileSync(source.credentialsFile)) }),
  });
  await ensureConsumer(api, link, source);
  const consumer = await api.jetstream(link).consumers.get(source.stream, source.consumer);
  const messages = await consumer.consume({
    // A message larger than a pull would never be delivered.
    max_bytes: PULL_BYTES + 2 * (link.info?.max_payload ?? PULL_BYTES),
    abort_on_missing_resource: true,
  });
  void reportOutages(link, label);

  let isStopping = false;
  const consuming = consume(messages, label, services)
    .then(
      () => (link.isClosed() ? link.closed() : undefined),
      (error: unknown) => error,
    )
    .then((cause) => {
      if (!isStopping) onEnd(new Error(`cannot consume ${label}: ${messageOf(cause || 'the connection closed')}`));
    });
  return {
    announcement: `consuming ${label} as "${source.consumer}"`,
    async stop() {
      isStopping = true;
      void messages.close();
      await consuming;
      if (!link.isClosed()) await link.drain();
    },
  };
}
