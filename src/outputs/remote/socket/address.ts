import { LONGEST_SOCKET_PATH } from '../../../support/socket-path.js';
import { endpointOf, schemeOf } from '../url.js';

const NETWORK_SCHEMES = ['tcp', 'tls', 'udp', 'tcp4', 'tcp6', 'udp4', 'udp6'];
const PATH_SCHEMES = ['unix', 'unixgram', 'unixpacket'];

export interface NetworkAddress {
  readonly kind: 'tcp' | 'tls' | 'udp';
  readonly host: string;
  readonly port: number;
  readonly family: 0 | 4 | 6;
  readonly name: string;
}

export interface PathAddress {
  readonly kind: 'unix' | 'unixgram' | 'unixpacket';
  readonly path: string;
  readonly name: string;
}

export type SocketAddress = NetworkAddress | PathAddress;
type DefaultPorts = Partial<Record<NetworkAddress['kind'], number>>;

export function isDatagram({ kind }: SocketAddress): boolean {
  return kind === 'udp' || kind === 'unixgram' || kind === 'unixpacket';
}

/** Throws for a bad URL. In that of a Unix socket, all that follows `://` is the path, as it stands. */
export function addressOf(url: string, defaultPorts: DefaultPorts = {}): SocketAddress {
  const scheme = schemeOf(url);
  if (PATH_SCHEMES.includes(scheme)) {
    const path = url.slice(scheme.length + 3);
    if (path === '' || path.includes('\0')) throw new Error(`the URL needs a path, as in ${scheme}:///run/app.sock.`);
    if (Buffer.byteLength(path) > LONGEST_SOCKET_PATH)
      throw new Error(`a socket's path has at most ${LONGEST_SOCKET_PATH} bytes.`);
    return { kind: scheme as PathAddress['kind'], path, name: url };
  }
  const endpoint = endpointOf(url, [...NETWORK_SCHEMES, ...PATH_SCHEMES]);
  const kind = scheme.slice(0, 3) as NetworkAddress['kind'];
  const { host, port = defaultPorts[kind], name } = endpoint;
  if (port === undefined) throw new Error(`the URL needs a port, as in ${scheme}://logs.example.com:5170.`);
  if (endpoint.user + endpoint.password !== '' || endpoint.path.length > 1) {
    throw new Error(`a ${scheme}:// URL has only a host and a port.`);
  }
  return { kind, host, port, family: Number(scheme.slice(3)) as NetworkAddress['family'], name };
}

/** Settings for TLS beside a plain URL would look safe and not be. */
export function tlsObjection({ url = '', tls }: { url?: string | undefined; tls?: unknown }): string | undefined {
  return tls === undefined || schemeOf(url) === 'tls' ? undefined : 'has "tls", so its URL must begin with tls://.';
}
