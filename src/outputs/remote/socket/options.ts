import { about, flag, object, oneOf, required } from '../../../support/schema.js';
import { remoteShape } from '../options.js';
import { tlsSchema } from '../tls.js';
import { urlSchema } from '../url.js';
import { addressOf } from './address.js';

export const socketShape = {
  url: required(
    about('tcp://, tls:// or udp://host:port, or unix:// or unixgram:// and a path.', urlSchema(addressOf)),
  ),
  tls: tlsSchema,
  ...remoteShape,
  compat: about(
    "seelog's reconnectonmsg, and log4go's JSON in place of a format.",
    object({ connectionPerRecord: flag, wire: oneOf(['log4go', 'log4go-jeanphorn']) }),
  ),
};
