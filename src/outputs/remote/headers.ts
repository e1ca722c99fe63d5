import { isHeaderName } from '../../support/http-headers.js';
import { dictionary, refined, type Schema } from '../../support/schema.js';

/** Names only the header, since its value may be a secret. */
export function headersObjection(
  headers: Record<string, string | readonly string[]>,
  forbidden: RegExp,
): string | undefined {
  for (const [name, value] of Object.entries(headers)) {
    if (!isHeaderName(name)) return 'has a key that cannot be the name of a header.';
    if (forbidden.test(String(value))) return `has a character in "${name}" that a header cannot hold.`;
  }
  return undefined;
}

export function headersSchema<Value extends string | readonly string[]>(
  value: Schema<Value>,
  forbidden: RegExp,
): Schema<Record<string, Value>> {
  return refined(dictionary(value), (headers) => headersObjection(headers, forbidden));
}
