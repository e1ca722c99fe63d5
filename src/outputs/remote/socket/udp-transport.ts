import type { Socket } from 'node:dgram';
import type { Parcel } from '../../../delivery/outbox/parcel.js';
import type { Outcome, Transport } from '../../../delivery/outbox/transport.js';
import { monotonicNow } from '../../../support/timers.js';
import type { NetworkAddress } from './address.js';
import { sendEach } from './datagrams.js';

/** Nothing tells a sender that a receiver has moved, so its name is looked up again this often. */
const LOOKUP_EVERY_MS = 60_000;

export interface UdpSpec {
  readonly protocol: 'udp';
  readonly address: NetworkAddress;
}

/** The socket is not connected: "port unreachable" comes only after the loss, and a pause would not undo that. */
export class UdpTransport implements Transport {
  private readonly address: NetworkAddress;
  private open: { readonly socket: Socket; readonly ip: string; readonly since: number } | undefined;

  constructor({ address }: UdpSpec) {
    this.address = address;
  }

  async send(parcel: Parcel, signal: AbortSignal): Promise<Outcome> {
    if (this.open === undefined || monotonicNow() - this.open.since > LOOKUP_EVERY_MS) {
      const { host, family } = this.address;
      const found = await process.getBuiltinModule('node:dns').promises.lookup(host, { family, all: true });
      signal.throwIfAborted();
      // There is no falling back from one address to the next, and IPv4 is the likelier to be heard.
      const chosen = found.find((each) => each.family === 4) ?? found[0];
      const socket = process.getBuiltinModule('node:dgram').createSocket(chosen.family === 4 ? 'udp4' : 'udp6');
      socket.on('error', () => {}).unref();
      // Exclusive, or a cluster's worker would ask its primary for a socket.
      socket.bind({ port: 0, exclusive: true });
      this.disconnect();
      this.open = { socket, ip: chosen.address, since: monotonicNow() };
    }
    const { socket, ip } = this.open;
    return sendEach(
      parcel,
      (record) =>
        new Promise((resolve, reject) =>
          socket.send(record, this.address.port, ip, (error) => (error ? reject(error) : resolve())),
        ),
    );
  }

  disconnect(): void {
    this.open?.socket.close();
    this.open = undefined;
  }
}
