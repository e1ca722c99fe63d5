import { BlockList, isIP } from 'node:net';
import { UsageError } from '../usage.js';

export type AllowList = (address: string) => boolean;

const familyOf = (address: string): 'ipv4' | 'ipv6' => (address.includes(':') ? 'ipv6' : 'ipv4');

/** From addresses and CIDR ranges. With none, everyone who can reach the listener is allowed. */
export function allowList(ranges: readonly string[]): AllowList {
  if (ranges.length === 0) return () => true;
  const list = new BlockList();
  for (const range of ranges.flatMap((text) => text.split(','))) {
    const [, address = '', prefix] = /^\s*([^/\s]+)(?:\/(\d{1,3}))?\s*$/.exec(range) ?? [];
    const bits = familyOf(address) === 'ipv4' ? 32 : 128;
    if (isIP(address) === 0 || Number(prefix) > bits) {
      throw new UsageError(`--allow "${range}" is neither an IP address nor a range such as 10.0.0.0/8`);
    }
    list.addSubnet(address, Number(prefix ?? bits), familyOf(address));
  }
  return (address) => list.check(address, familyOf(address));
}
