import { compileFormat } from '../../../format/formats.js';
import { defineOutput } from '../../output-type.js';
import { openRemote } from '../open-remote.js';
import { destinationBy } from '../options.js';
import { addressOf, tlsObjection } from './address.js';
import { log4goWire } from './log4go-wire.js';
import { socketShape } from './options.js';
import { socketRemote } from './socket-remote.js';

export const socketOutput = defineOutput({
  options: socketShape,
  isRemote: true,
  objection: tlsObjection,
  destination: destinationBy(socketShape),
  format: ({ compat }, setting = 'json', target) =>
    compat?.wire === undefined ? compileFormat(setting, target) : log4goWire(compat.wire === 'log4go-jeanphorn'),
  open(options, context) {
    const { url, tls, compat } = options;
    const isOneShot = compat?.connectionPerRecord === true;
    return openRemote(
      socketRemote('socket', { address: addressOf(url), tls, framing: 'none', isOneShot }),
      options,
      context,
    );
  },
});
