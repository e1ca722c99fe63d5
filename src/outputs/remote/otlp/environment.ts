import { headersObjection } from '../headers.js';
import { httpEndpoint, NOT_IN_HEADER } from '../http/http-target.js';
import type { TlsOptions } from '../tls.js';
import type { Endpoint } from '../url.js';

const DEFAULT_URL = 'http://localhost:4318';
const LOGS_PATH = '/v1/logs';

/** An empty variable counts as not set. */
const variable = (name: string): string | undefined => process.env[name]?.trim() || undefined;

/** A setting of the exporter: the one for logs, or else the one for all signals. */
const setting = (name: string): string | undefined =>
  variable(`OTEL_EXPORTER_OTLP_LOGS_${name}`) ?? variable(`OTEL_EXPORTER_OTLP_${name}`);

/** Reads `key=value,key=value`, with percent-encoding. */
function pairsIn(list = ''): Record<string, string> {
  const { unescape: decode } = process.getBuiltinModule('node:querystring');
  const pairs = list.split(',').flatMap((pair) => {
    const at = pair.indexOf('=');
    return at > 0 ? [[decode(pair.slice(0, at).trim()), decode(pair.slice(at + 1).trim())]] : [];
  });
  return Object.fromEntries(pairs);
}

function endpointIn(name: string): Endpoint | undefined {
  const url = variable(name);
  try {
    return url === undefined ? undefined : httpEndpoint(url);
  } catch (error) {
    throw new Error(`in ${name}, ${(error as Error).message}`);
  }
}

function withLogsPath(endpoint: Endpoint): Endpoint {
  return { ...endpoint, path: endpoint.path.replace(/\/?(?=\?|$)/, LOGS_PATH) };
}

/** A `url` with no path gets the usual one. The variables are read as the specification says. */
export function otlpEndpoint(url: string | undefined): Endpoint {
  if (url !== undefined) {
    const endpoint = httpEndpoint(url);
    return /^\/(\?|$)/.test(endpoint.path) ? withLogsPath(endpoint) : endpoint;
  }
  if (setting('PROTOCOL') === 'grpc') {
    throw new Error('the OTEL_ variables ask for grpc, and this output speaks HTTP. Give it the "url" for that');
  }
  return (
    endpointIn('OTEL_EXPORTER_OTLP_LOGS_ENDPOINT') ??
    withLogsPath(endpointIn('OTEL_EXPORTER_OTLP_ENDPOINT') ?? httpEndpoint(DEFAULT_URL))
  );
}

interface OtlpDefaults {
  readonly headers: Record<string, string>;
  readonly resource: Record<string, string>;
  readonly compress: 'gzip' | 'none';
  readonly timeout: number;
  readonly tls: TlsOptions;
}

export function otlpDefaults(): OtlpDefaults {
  const headers = pairsIn(setting('HEADERS'));
  const objection = headersObjection(headers, NOT_IN_HEADER);
  if (objection !== undefined) throw new Error(`OTEL_EXPORTER_OTLP_HEADERS ${objection}`);
  const resource = { 'service.name': 'unknown_service:node', ...pairsIn(variable('OTEL_RESOURCE_ATTRIBUTES')) };
  resource['service.name'] = variable('OTEL_SERVICE_NAME') ?? resource['service.name'];
  const timeout = Number(setting('TIMEOUT'));
  return {
    headers,
    resource,
    compress: setting('COMPRESSION') === 'none' ? 'none' : 'gzip',
    timeout: timeout > 0 ? timeout : 10_000,
    tls: { ca: setting('CERTIFICATE'), cert: setting('CLIENT_CERTIFICATE'), key: setting('CLIENT_KEY') },
  };
}
