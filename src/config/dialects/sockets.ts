import { addressOf } from '../../outputs/remote/socket/address.js';
import { messageOf } from '../../support/problem.js';
import { choices, quoted, type Word } from '../diagnostics.js';
import { respelt } from './spelling.js';

const NETWORKS = ['tcp', 'tcp4', 'tcp6', 'udp', 'udp4', 'udp6', 'unix', 'unixgram', 'unixpacket'];

/** Go's network name and address as a URL. `complain` hears why there is none. */
export function socketUrl(
  network: Word,
  address: Word,
  complain: (at: number, cause: string) => undefined,
): string | undefined {
  const scheme = respelt(network.text, NETWORKS);
  if (scheme === undefined) {
    return complain(network.at, `Unknown network ${quoted(network.text)}.${choices(network.text, NETWORKS)}`);
  }
  const isPath = scheme.startsWith('unix');
  const url = `${scheme}://${isPath ? address.text : address.text.trim().replace(/^:/, 'localhost:')}`;
  try {
    addressOf(url);
    return url;
  } catch (error) {
    const cause = isPath ? messageOf(error) : 'expected host:port.';
    return complain(
      address.at,
      `The address ${quoted(address.text.replace(/^.*@/s, '***@'))} cannot be used: ${cause}`,
    );
  }
}

/** seelog and log4go load such a config, and then fail at every record. */
export function leftOut(cause: string): string {
  return `${cause} This output is left out.`;
}
