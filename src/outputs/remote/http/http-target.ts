import { text } from '../../../support/schema.js';
import { headersSchema } from '../headers.js';
import { readTls, type TlsMaterial, type TlsOptions } from '../tls.js';
import { type Endpoint, endpointOf } from '../url.js';

export const NOT_IN_HEADER = /[^\t\x20-\x7e\x80-\xff]/;
export const httpHeadersSchema = headersSchema(text, NOT_IN_HEADER);

/** Where and how to make requests. */
export interface HttpTarget {
  readonly host: string;
  readonly port: number | undefined;
  readonly headers: Record<string, string>;
  /** Undefined for plain HTTP. */
  readonly tls: TlsMaterial | undefined;
}

export const httpEndpoint = (url: string): Endpoint => endpointOf(url, ['http', 'https']);

export function httpsObjection({ url, tls }: { url?: string | undefined; tls?: unknown }): string | undefined {
  const isPlain = url !== undefined && httpEndpoint(url).scheme === 'http';
  return isPlain && tls !== undefined ? 'has "tls", so its URL must begin with https://.' : undefined;
}

export function httpTarget(endpoint: Endpoint, given: Record<string, string> = {}, tls?: TlsOptions): HttpTarget {
  const { scheme, host, port, user, password } = endpoint;
  const headers: Record<string, string> = { 'user-agent': `lastline/${LASTLINE_VERSION}` };
  if (user + password !== '') headers.authorization = `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;
  for (const [name, value] of Object.entries(given)) headers[name.toLowerCase()] = value;
  return { host, port, headers, tls: scheme === 'https' ? readTls(tls) : undefined };
}

/** What a server might repeat in an error. Short values, such as a tenant's number, would only garble messages. */
export function secretsOf({ password, path }: Endpoint, { headers }: HttpTarget): string[] {
  const values = Object.entries(headers).flatMap(([name, value]) => (name === 'user-agent' ? [] : value.split(' ')));
  const query = [...new URLSearchParams(path.split('?')[1]).values()];
  return [password, ...[...values, ...query].filter((value) => value.length > 6)];
}
