import { InvalidArgumentError } from 'commander';
import { didYouMean } from '../../support/suggest.js';

const NETWORK_SCHEMES = ['tcp', 'tls', 'udp', 'http', 'https'] as const;
const SCHEMES = [...NETWORK_SCHEMES, 'unix'];

export interface NetworkAddress {
  readonly scheme: (typeof NETWORK_SCHEMES)[number];
  readonly host: string;
  readonly port: number;
}

export type Address = NetworkAddress | { readonly scheme: 'unix'; readonly path: string };

/** Not `URL`, which refuses an empty host and hides a default port. */
export function parseAddress(text: string): Address {
  const [, scheme, rest] = /^([a-z\d]+):\/\/(.+)$/i.exec(text) ?? [];
  if (scheme === undefined) throw new InvalidArgumentError('Expected a URL such as tcp://127.0.0.1:5140.');
  if (scheme === 'unix') return { scheme, path: rest };
  if (scheme === 'nats') throw new InvalidArgumentError('A NATS server is given with --from.');
  const known = NETWORK_SCHEMES.find((name) => name === scheme);
  if (known === undefined) {
    throw new InvalidArgumentError(`Unknown scheme.${didYouMean(scheme, SCHEMES)} Schemes: ${SCHEMES.join(', ')}.`);
  }
  const [, host, port, path] = /^(\[[^\]]+\]|[\w.-]*):(\d{1,5})(\/.*)?$/.exec(rest) ?? [];
  if (port === undefined || Number(port) > 65535) {
    throw new InvalidArgumentError(`Expected ${scheme}://HOST:PORT, or ${scheme}://:PORT for loopback.`);
  }
  if (path !== undefined && path !== '/' && !(scheme.startsWith('http') && path === '/v1/logs')) {
    throw new InvalidArgumentError('The address cannot have a path.');
  }
  return { scheme: known, host: host.replace(/^\[|\]$/g, '') || '127.0.0.1', port: Number(port) };
}

export function addressText(address: Address): string {
  if (address.scheme === 'unix') return `unix://${address.path}`;
  const { scheme, host, port } = address;
  return `${scheme}://${host.includes(':') ? `[${host}]` : host}:${port}`;
}

/** A listener on `[::]` sees an IPv4 peer as `::ffff:10.0.0.7`. */
export function peerAddress(address: string): string {
  return address.startsWith('::ffff:') && address.includes('.') ? address.slice(7) : address;
}
