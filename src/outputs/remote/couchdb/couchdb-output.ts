import { JsonFormat } from '../../../format/json/json-format.js';
import { about, required } from '../../../support/schema.js';
import { defineOutput } from '../../output-type.js';
import { isPlainJson } from '../fallback.js';
import { httpEndpoint, httpHeadersSchema, httpsObjection, httpTarget, secretsOf } from '../http/http-target.js';
import { labelled, withoutLabel } from '../labelled.js';
import { openRemote, type Remote } from '../open-remote.js';
import { destinationBy, remoteShape } from '../options.js';
import { recordIds } from '../record-ids.js';
import { tlsSchema } from '../tls.js';
import { type Endpoint, urlSchema } from '../url.js';

function databaseEndpoint(url: string): Endpoint {
  const endpoint = httpEndpoint(url);
  const path = endpoint.path.replace(/\/$/, '');
  if (path === '' || path.includes('?'))
    throw new Error('the URL must end in a database, as in http://host:5984/logs.');
  return { ...endpoint, path };
}

const couchdbShape = {
  url: required(about('The database: http://user:password@host:5984/logs.', urlSchema(databaseEndpoint))),
  headers: httpHeadersSchema,
  tls: tlsSchema,
  ...remoteShape,
};

export const couchdbOutput = defineOutput({
  options: couchdbShape,
  isRemote: true,
  objection: httpsObjection,
  destination: destinationBy(couchdbShape),
  format(_options, _setting, target) {
    const nextId = recordIds();
    return labelled(({ loggedAt }) => nextId(loggedAt), new JsonFormat(target));
  },
  open(options, context) {
    const endpoint = databaseEndpoint(options.url);
    const target = httpTarget(endpoint, options.headers, options.tls);
    const remote: Remote = {
      kind: 'couchdb',
      name: endpoint.name + endpoint.path,
      transport: { protocol: 'couchdb', target, path: endpoint.path },
      textOf: withoutLabel,
      isMisshapen: isPlainJson,
      parcel: { records: 500, bytes: 1024 * 1024 },
      linger: 100,
      timeout: 10_000,
      secrets: secretsOf(endpoint, target),
    };
    return openRemote(remote, options, context);
  },
});
