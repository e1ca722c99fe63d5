import { nonEmptyText, refined, type Schema } from '../../support/schema.js';
import { didYouMean } from '../../support/suggest.js';

/** A URL taken apart. `name` holds no secret, and so is what messages show. */
export interface Endpoint {
  readonly scheme: string;
  readonly host: string;
  readonly port: number | undefined;
  /** With the query. */
  readonly path: string;
  readonly user: string;
  readonly password: string;
  readonly name: string;
}

export function schemeOf(url: string): string {
  return /^([a-z][a-z\d+.-]*):\/\//i.exec(url)?.[1].toLowerCase() ?? '';
}

/** Throws an error that does not repeat the URL, in which a password could be anywhere. */
export function endpointOf(url: string, schemes: readonly string[]): Endpoint {
  const scheme = schemeOf(url);
  if (!schemes.includes(scheme)) {
    const hint = scheme === '' ? '' : didYouMean(scheme, schemes);
    throw new Error(`the URL must begin with one of ${schemes.map((each) => `${each}://`).join(', ')}.${hint}`);
  }
  const parsed = /[\0-\x20]/.test(url) || !URL.canParse(url) ? undefined : new URL(url);
  // An unescaped /, ? or # in a password would make a host of the user's name.
  if (
    parsed === undefined ||
    parsed.hostname === '' ||
    parsed.port === '0' ||
    /@/.test(parsed.pathname + parsed.search + parsed.hash)
  ) {
    throw new Error(`the URL is not like ${scheme}://host:port. Percent-encode a user or a password in it.`);
  }
  const decoded = (text: string): string => process.getBuiltinModule('node:querystring').unescape(text);
  return {
    scheme,
    host: parsed.hostname.replace(/^\[|\]$/g, ''),
    port: parsed.port === '' ? undefined : Number(parsed.port),
    path: parsed.pathname + parsed.search,
    user: decoded(parsed.username),
    password: decoded(parsed.password),
    name: `${scheme}://${parsed.host}`,
  };
}

/** Text that `read` does not throw on. */
export function urlSchema(read: (url: string) => unknown): Schema<string> {
  return refined(nonEmptyText, (url) => void read(url));
}
