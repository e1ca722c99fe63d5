import type { Transport } from '../../delivery/outbox/transport.js';
import { type CouchdbSpec, CouchdbTransport } from './couchdb/couchdb-transport.js';
import { type NatsSpec, NatsTransport } from './nats/nats-transport.js';
import { type OtlpSpec, OtlpTransport } from './otlp/otlp-transport.js';
import { type SmtpSpec, SmtpTransport } from './smtp/smtp-transport.js';
import { type StreamSpec, StreamTransport } from './socket/stream-transport.js';
import { type UdpSpec, UdpTransport } from './socket/udp-transport.js';
import { type UnixDatagramSpec, UnixDatagramTransport } from './socket/unix-datagram-transport.js';

/** Plain data from which the thread makes a transport. */
export type TransportSpec = StreamSpec | UdpSpec | UnixDatagramSpec | OtlpSpec | CouchdbSpec | NatsSpec | SmtpSpec;

export function openTransport(spec: TransportSpec): Transport {
  switch (spec.protocol) {
    case 'stream':
      return new StreamTransport(spec);
    case 'udp':
      return new UdpTransport(spec);
    case 'unix-datagram':
      return new UnixDatagramTransport(spec);
    case 'otlp':
      return new OtlpTransport(spec);
    case 'couchdb':
      return new CouchdbTransport(spec);
    case 'nats':
      return new NatsTransport(spec);
    case 'smtp':
      return new SmtpTransport(spec);
  }
}
