import { compileFormat } from '../../../format/formats.js';
import { SyslogFormat } from '../../../format/syslog/syslog-format.js';
import type { InferShape } from '../../../support/schema.js';
import { toBytes } from '../../../support/units.js';
import { defineOutput } from '../../output-type.js';
import { withFallback } from '../fallback.js';
import { openRemote } from '../open-remote.js';
import { destinationBy } from '../options.js';
import { isDatagram, type SocketAddress, tlsObjection } from '../socket/address.js';
import { type Framing, onOneLine } from '../socket/framing.js';
import { socketRemote } from '../socket/socket-remote.js';
import { syslogAddress, syslogShape } from './options.js';

/** As it comes, rsyslog takes 8,096 bytes, and on a stream reads the rest of a longer message as a new one. */
const SAFE_SIZE = 8000;

function defaultMaxSize(address: SocketAddress, rfc: number): number {
  return rfc === 3164 && address.kind === 'udp' ? 1024 : SAFE_SIZE;
}

function framingOf({ url, framing }: InferShape<typeof syslogShape>): Framing {
  return framing ?? (syslogAddress(url).kind === 'unix' ? 'newline' : 'octet-counting');
}

function objection(options: InferShape<typeof syslogShape>): string | undefined {
  if (options.framing !== undefined && isDatagram(syslogAddress(options.url))) {
    return 'has "framing", which is for streams: a datagram holds one message.';
  }
  return tlsObjection(options);
}

export const syslogOutput = defineOutput({
  options: syslogShape,
  isRemote: true,
  objection,
  destination: destinationBy(syslogShape),
  format(options, setting, target) {
    // Neither journald nor rsyslog's own socket reads RFC 5424, or expects a host's name.
    const { url, rfc = url === undefined ? 3164 : 5424, maxSize } = options;
    const address = syslogAddress(url);
    const settings = {
      ...options,
      rfc,
      maxSize: maxSize === undefined ? defaultMaxSize(address, rfc) : toBytes(maxSize),
      omitsHost: rfc === 3164 && 'path' in address,
      isLine: false,
      keepsNewlines: framingOf(options) !== 'newline',
    };
    const plain = new SyslogFormat(settings);
    if (setting === undefined || setting === 'syslog') return withFallback(plain);
    return withFallback(new SyslogFormat({ ...settings, body: compileFormat(setting, target) }), plain);
  },
  open(options, context) {
    const address = syslogAddress(options.url);
    const remote = socketRemote('syslog', { address, tls: options.tls, framing: framingOf(options), isOneShot: false });
    return openRemote({ ...remote, textOf: onOneLine }, options, context);
  },
});
