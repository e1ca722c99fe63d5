import type { Format } from '../../../format/format.js';
import { compileFormat } from '../../../format/formats.js';
import { compilePattern } from '../../../format/pattern/pattern.js';
import type { Entry } from '../../../record/entry.js';
import { Line } from '../../../support/line.js';
import type { InferShape } from '../../../support/schema.js';
import { toMilliseconds } from '../../../support/units.js';
import { defineOutput } from '../../output-type.js';
import { labelled, withoutLabel } from '../labelled.js';
import { openRemote, type Remote } from '../open-remote.js';
import { destinationBy } from '../options.js';
import { locatePeers } from '../peer.js';
import { readTls } from '../tls.js';
import { smtpEndpoint, smtpShape } from './options.js';

const DEFAULT_SUBJECT = '{LEVEL} on {host}: {message}';
const DEFAULT_FORMAT = { pattern: '{time} {LEVEL} {host}[{pid}/{threadId}] {name} {message} {fields}{stack}' };
const LONGEST_SUBJECT = 200;
const LOOPBACK = /^(?:localhost|127\.\d+\.\d+\.\d+|::1)$/i;
/** A digest counts all that is waiting. */
const EVERYTHING = { records: 2 ** 24, bytes: 2 ** 26 };

/** nodemailer's options for the server. */
function serverOf({ url, starttls, tls }: InferShape<typeof smtpShape>): object {
  const { scheme, host, port, user, password } = smtpEndpoint(url);
  const secure = scheme === 'smtps';
  const upgrade = starttls ?? (password !== '' && !LOOPBACK.test(host) ? 'required' : 'optional');
  return {
    host,
    port: port ?? (secure ? 465 : user === '' ? 25 : 587),
    secure,
    requireTLS: !secure && upgrade === 'required',
    ignoreTLS: !secure && upgrade === 'never',
    tls: readTls(tls),
    ...(user !== '' && { auth: { user, pass: password } }),
  };
}

function subjectRenderer(pattern: Format): (entry: Entry) => string {
  const scratch = new Line(256);
  return (entry) => {
    scratch.reset();
    pattern.encode(scratch, entry);
    const text = scratch
      .toString()
      .replace(/\n$/, '')
      .replace(/[\0-\x1f]+/g, ' ');
    return text.length > LONGEST_SUBJECT ? `${text.slice(0, LONGEST_SUBJECT)}…` : text;
  };
}

export const smtpOutput = defineOutput({
  options: smtpShape,
  isRemote: true,
  destination: destinationBy(smtpShape),
  format({ subject = DEFAULT_SUBJECT }, setting = DEFAULT_FORMAT, target) {
    const pattern = compilePattern({ pattern: subject }, false);
    const format = labelled(subjectRenderer(pattern), compileFormat(setting, target));
    return { ...format, needsSource: format.needsSource || pattern.needsSource };
  },
  open(options, context) {
    const { from, to, headers, digest, compat } = options;
    const { name, password } = smtpEndpoint(options.url);
    const isEach = compat?.mailPerRecord === true;
    const remote: Remote = {
      kind: 'smtp',
      name,
      transport: {
        protocol: 'smtp',
        nodemailer: locatePeers(['nodemailer'], 'An smtp output')[0],
        server: serverOf(options),
        mail: { from, to, headers },
        mostRecords: digest?.records ?? 100,
        hasPlainSubject: compat?.plainSubject === true,
      },
      textOf: withoutLabel,
      parcel: isEach ? { ...EVERYTHING, records: 1 } : EVERYTHING,
      gap: isEach ? 0 : toMilliseconds(digest?.every ?? '1m'),
      linger: 0,
      timeout: 30_000,
      secrets: [password],
    };
    return openRemote(remote, options, context);
  },
});
