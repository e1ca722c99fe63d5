import { about, dictionary, flag, leaf, oneOf, text, union } from '../../../support/schema.js';
import { defineOutput } from '../../output-type.js';
import { isPlainJson, withFallback } from '../fallback.js';
import { httpEndpoint, httpHeadersSchema, httpsObjection, httpTarget, secretsOf } from '../http/http-target.js';
import { openRemote, type Remote } from '../open-remote.js';
import { destinationBy, remoteShape } from '../options.js';
import { tlsSchema } from '../tls.js';
import { urlSchema } from '../url.js';
import { wholeRecordFormat } from '../whole-record.js';
import { otlpDefaults, otlpEndpoint } from './environment.js';

const otlpShape = {
  url: about('Default: from the OTEL_ variables, or else http://localhost:4318/v1/logs.', urlSchema(httpEndpoint)),
  headers: httpHeadersSchema,
  resource: about(
    'Attributes of the resource, such as service.name.',
    dictionary(union(text, flag, leaf<number>('a number', Number.isFinite, { type: 'number' }))),
  ),
  compress: about('Default: gzip.', oneOf(['gzip', 'none'])),
  tls: tlsSchema,
  ...remoteShape,
};

export const otlpOutput = defineOutput({
  options: otlpShape,
  isRemote: true,
  objection: httpsObjection,
  destination: destinationBy(otlpShape),
  format: () => withFallback(wholeRecordFormat()),
  open(options, context) {
    const defaults = otlpDefaults();
    const endpoint = otlpEndpoint(options.url);
    const target = httpTarget(endpoint, { ...defaults.headers, ...options.headers }, options.tls ?? defaults.tls);
    const remote: Remote = {
      kind: 'otlp',
      name: endpoint.name,
      transport: {
        protocol: 'otlp',
        target,
        path: endpoint.path,
        resource: { ...defaults.resource, ...options.resource },
        isGzipped: (options.compress ?? defaults.compress) === 'gzip',
      },
      isMisshapen: isPlainJson,
      // A request is about twice the size of its records.
      parcel: { records: 2000, bytes: 512 * 1024 },
      linger: 100,
      timeout: defaults.timeout,
      secrets: secretsOf(endpoint, target),
    };
    return openRemote(remote, options, context);
  },
});
