import { readFileSync } from 'node:fs';
import { compileFormat } from '../../../format/formats.js';
import { codeOf } from '../../../support/problem.js';
import { about, list, nonEmptyText, refined, required, union } from '../../../support/schema.js';
import { toMilliseconds } from '../../../support/units.js';
import { defineOutput } from '../../output-type.js';
import { isPlainJson } from '../fallback.js';
import { labelled, withoutLabel } from '../labelled.js';
import { openRemote, type Remote } from '../open-remote.js';
import { destinationBy, remoteShape } from '../options.js';
import { locatePeers } from '../peer.js';
import { recordIds } from '../record-ids.js';
import { readTls, tlsSchema } from '../tls.js';
import { type Endpoint, endpointOf, urlSchema } from '../url.js';
import { subjectObjection, subjectRenderer } from './subject.js';

const DEFAULT_TIMEOUT_MS = 5000;

const serverEndpoint = (url: string): Endpoint => endpointOf(url, ['nats', 'tls']);
const server = urlSchema(serverEndpoint);
const cluster = refined(list(server), (all) => (all.length === 0 ? 'needs at least one server.' : undefined));

const natsShape = {
  url: required(
    about("nats://user:password@host:4222, or tls://; or a list of a cluster's servers.", union(server, cluster)),
  ),
  subject: about('May hold {level} and {name}. Default: logs.', refined(nonEmptyText, subjectObjection)),
  credentials: about('The path of a .creds file.', nonEmptyText),
  tls: tlsSchema,
  ...remoteShape,
};

function readCredentials(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch (error) {
    // The file's text, given in place of its path, must not be repeated.
    throw new Error(`the file named by "credentials" cannot be read: ${codeOf(error)}`);
  }
}

export const natsOutput = defineOutput({
  options: natsShape,
  isRemote: true,
  destination: destinationBy(natsShape),
  format({ subject = 'logs' }, setting = 'json', target) {
    const nextId = recordIds();
    const subjectOf = subjectRenderer(subject);
    return labelled((entry) => `${nextId(entry.loggedAt)} ${subjectOf(entry)}`, compileFormat(setting, target));
  },
  open(options, context) {
    const { url, credentials, tls, timeout = DEFAULT_TIMEOUT_MS } = options;
    const [client, jetstream] = locatePeers(['@nats-io/transport-node', '@nats-io/jetstream'], 'A nats output');
    const endpoints = [url].flat().map(serverEndpoint);
    const { user = '', password = '' } = endpoints.find((each) => each.user !== '') ?? {};
    const isSecure = tls !== undefined || endpoints.some(({ scheme }) => scheme === 'tls');
    const remote: Remote = {
      kind: 'nats',
      name: endpoints.map(({ name }) => name).join(', '),
      transport: {
        protocol: 'nats',
        peers: { client, jetstream },
        servers: endpoints.map(({ name }) => name.replace(/^\w+:\/\//, '')),
        login: password !== '' ? { user, pass: password } : user !== '' ? { token: user } : {},
        credentials: credentials === undefined ? undefined : readCredentials(credentials),
        tls: isSecure ? readTls(tls) : undefined,
        patience: Math.ceil(toMilliseconds(timeout) / 2),
      },
      textOf: withoutLabel,
      isMisshapen: isPlainJson,
      parcel: { records: 1000, bytes: 1024 * 1024 },
      linger: 0,
      timeout: DEFAULT_TIMEOUT_MS,
      secrets: [password || user],
    };
    return openRemote(remote, options, context);
  },
});
