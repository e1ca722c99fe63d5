import type { Remote } from '../open-remote.js';
import { locatePeers } from '../peer.js';
import { readTls, type TlsOptions } from '../tls.js';
import type { TransportSpec } from '../transports.js';
import { isDatagram, type SocketAddress } from './address.js';
import type { Framing } from './framing.js';

interface SocketUse {
  readonly address: SocketAddress;
  readonly tls: TlsOptions | undefined;
  readonly framing: Framing;
  /** A connection for each record. */
  readonly isOneShot: boolean;
}

function transportOf({ address, tls, framing, isOneShot }: SocketUse): TransportSpec {
  if (address.kind === 'udp') return { protocol: 'udp', address };
  if ('path' in address && isDatagram(address)) {
    if (process.platform === 'win32') throw new Error(`Windows has no sockets like ${address.name}; give another url`);
    return { protocol: 'unix-datagram', address, koffi: locatePeers(['koffi'], address.name)[0] };
  }
  return { protocol: 'stream', address, tls: address.kind === 'tls' ? readTls(tls) : undefined, framing, isOneShot };
}

/** What `socket` and `syslog` have in common. */
export function socketRemote(kind: string, use: SocketUse): Remote {
  const records = isDatagram(use.address) ? 256 : use.isOneShot ? 1 : 16_384;
  return {
    kind,
    name: use.address.name,
    transport: transportOf(use),
    parcel: { records, bytes: 256 * 1024 },
    linger: 0,
    // Giving up on a receiver that is only slow sends part of a parcel twice.
    timeout: 30_000,
  };
}
