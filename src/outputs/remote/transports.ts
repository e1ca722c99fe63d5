import type { Transport } from '../../delivery/outbox/transport.js';
import { type StreamSpec, StreamTransport } from './socket/stream-transport.js';
import { type UdpSpec, UdpTransport } from './socket/udp-transport.js';
import { type UnixDatagramSpec, UnixDatagramTransport } from './socket/unix-datagram-transport.js';

/** Plain data from which the thread makes a transport. */
export type TransportSpec = StreamSpec | UdpSpec | UnixDatagramSpec;

export function openTransport(spec: TransportSpec): Transport {
  switch (spec.protocol) {
    case 'stream':
      return new StreamTransport(spec);
    case 'udp':
      return new UdpTransport(spec);
    case 'unix-datagram':
      return new UnixDatagramTransport(spec);
  }
}
