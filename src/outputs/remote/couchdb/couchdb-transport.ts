import { type Parcel, splitLabel } from '../../../delivery/outbox/parcel.js';
import type { Outcome, Transport } from '../../../delivery/outbox/transport.js';
import { HttpClient, jsonIn, setback } from '../http/http-client.js';
import type { HttpTarget } from '../http/http-target.js';

export interface CouchdbSpec {
  readonly protocol: 'couchdb';
  readonly target: HttpTarget;
  /** The database's, with no slash at its end. */
  readonly path: string;
}

interface DocumentResult {
  readonly error?: unknown;
  readonly reason?: unknown;
}

/** CouchDB keeps top-level names that begin with `_` for itself: it refuses some, and obeys `_id` and `_deleted`. */
function withoutReservedNames(json: string): string {
  if (!json.includes('"_')) return json;
  const document = JSON.parse(json);
  const entries = Object.entries(document).map(([name, value]) => {
    let free = name;
    if (name.startsWith('_'))
      do free = `field${free}`;
      while (Object.hasOwn(document, free));
    return [free, value];
  });
  return JSON.stringify(Object.fromEntries(entries));
}

function documentOf(record: Buffer): string {
  const { label, body } = splitLabel(record);
  return `{"_id":"${label}",${withoutReservedNames(body.toString()).slice(1)}`;
}

export class CouchdbTransport implements Transport {
  private readonly path: string;
  private readonly client: HttpClient;

  constructor({ target, path }: CouchdbSpec) {
    this.path = path;
    this.client = new HttpClient(target);
  }

  async send(parcel: Parcel, signal: AbortSignal): Promise<Outcome> {
    const { client, path } = this;
    const { count } = parcel;
    const body = Buffer.from(`{"docs":[${parcel.records().map(documentOf).join(',')}]}`);
    const store = { method: 'POST', path: `${path}/_bulk_docs`, body } as const;
    let answer = await client.request(store, signal);
    if (answer.status === 404) {
      const creation = await client.request({ method: 'PUT', path, body: Buffer.alloc(0) }, signal);
      // 412: another process has just created it.
      if (creation.status >= 300 && creation.status !== 412) return setback(creation, count, true);
      answer = await client.request(store, signal);
    }
    // Only these two blame the documents. A wrong password, say, is put right while the records wait.
    if (answer.status >= 300) return setback(answer, count, answer.status !== 400 && answer.status !== 417);

    const results = jsonIn(answer);
    if (!Array.isArray(results)) throw new Error(`the answer is not CouchDB's: HTTP ${answer.status} ${answer.text}`);
    // A conflict is a record that an earlier attempt stored.
    const errors = results.filter((result: DocumentResult | null) => result?.error && result.error !== 'conflict');
    const reason = errors.length === 0 ? undefined : `${errors[0].error}: ${errors[0].reason}`;
    return { settled: count, refused: Math.min(errors.length, count), reason };
  }

  disconnect(): void {
    this.client.disconnect();
  }
}
