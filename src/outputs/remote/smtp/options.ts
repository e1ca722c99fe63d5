import { patternObjection } from '../../../format/pattern/pattern.js';
import {
  about,
  duration,
  flag,
  integer,
  list,
  nonEmptyText,
  object,
  oneOf,
  refined,
  required,
  text,
  union,
} from '../../../support/schema.js';
import { LONGEST_TIMER_MS } from '../../../support/timers.js';
import { headersSchema } from '../headers.js';
import { remoteShape } from '../options.js';
import { tlsSchema } from '../tls.js';
import { type Endpoint, endpointOf, urlSchema } from '../url.js';

const LINE_BREAK = /[\0\r\n]/;

export const smtpEndpoint = (url: string): Endpoint => endpointOf(url, ['smtp', 'smtps']);

const oneLine = refined(text, (value) => (LINE_BREAK.test(value) ? 'must be one line.' : undefined));
const address = refined(nonEmptyText, (value) =>
  LINE_BREAK.test(value) ? 'must be one line, like ops@example.com.' : undefined,
);
const recipients = refined(list(address), (all) => (all.length === 0 ? 'needs at least one address.' : undefined));

export const smtpShape = {
  url: required(about('smtp://user:password@host:port, or smtps:// for TLS from the start.', urlSchema(smtpEndpoint))),
  from: required(union(address, object({ name: oneLine, address: required(address) }))),
  to: required(union(address, recipients)),
  subject: about(
    "A pattern, filled in from a mail's first record.",
    refined(text, (pattern) => patternObjection({ pattern })),
  ),
  headers: headersSchema(union(text, list(text)), LINE_BREAK),
  starttls: about(
    'Default: required if a password would leave the machine, and otherwise optional.',
    oneOf(['required', 'optional', 'never']),
  ),
  digest: object({
    every: about('The least time between mails. Default: 1m.', duration(0, LONGEST_TIMER_MS)),
    records: about('The most records in a mail; the rest are only counted. Default: 100.', integer(1)),
  }),
  tls: tlsSchema,
  ...remoteShape,
  compat: about(
    'As seelog sends: a mail for each record, or a digest whose subject does not count its records.',
    object({ mailPerRecord: flag, plainSubject: flag }),
  ),
};
