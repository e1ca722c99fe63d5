import { FACILITIES, SEVERITIES, type Severity } from '../../../format/syslog/priority.js';
import { LEVEL_NAMES, type Level } from '../../../record/levels.js';
import { about, flag, leaf, nonEmptyText, object, oneOf, refined, type Schema, size } from '../../../support/schema.js';
import { remoteShape } from '../options.js';
import { addressOf, type SocketAddress } from '../socket/address.js';
import { tlsSchema } from '../tls.js';
import { urlSchema } from '../url.js';

const OWN_SOCKETS: Record<string, string> = { darwin: '/var/run/syslog', freebsd: '/var/run/log' };

export function syslogAddress(url = `unixgram://${OWN_SOCKETS[process.platform] ?? '/dev/log'}`): SocketAddress {
  return addressOf(url, { udp: 514, tcp: 514, tls: 6514 });
}

const severityByLevel = Object.fromEntries(LEVEL_NAMES.map((level) => [level, oneOf(SEVERITIES)]));

export const syslogShape = {
  url: about("As for a socket. Default: this machine's own syslog.", urlSchema(syslogAddress)),
  rfc: about(
    'Default: 5424, but 3164 with no url.',
    leaf<5424 | 3164>('5424 or 3164', (value) => value === 5424 || value === 3164, { enum: [5424, 3164] }),
  ),
  framing: about('On a stream. Default: octet-counting, but newline on unix://.', oneOf(['octet-counting', 'newline'])),
  facility: about('Default: user.', oneOf(FACILITIES)),
  tag: about("The program's name. Default: that of its main file.", nonEmptyText),
  severities: about('The severity of each level.', object(severityByLevel as Record<Level, Schema<Severity>>)),
  structuredDataId: about(
    'The id of the element that holds the fields. Default: fields@32473.',
    refined(nonEmptyText, (id) =>
      /^[!-~]{1,32}$/.test(id) && !/[="\]]/.test(id) ? undefined : 'must be at most 32 characters, like app@32473.',
    ),
  ),
  bom: about('Marks the message as UTF-8 with a byte-order mark.', flag),
  maxSize: about('Longer messages are cut. Default: 8000 bytes, but 1024 for RFC 3164 over UDP.', size(480)),
  tls: tlsSchema,
  ...remoteShape,
};
