import type { Parcel } from '../../../delivery/outbox/parcel.js';
import type { Outcome, Transport } from '../../../delivery/outbox/transport.js';
import type { Fields } from '../../../record/record.js';
import { HttpClient, jsonIn, setback } from '../http/http-client.js';
import type { HttpTarget } from '../http/http-target.js';
import { exportRequest } from './encode.js';

/** The specification forbids retrying any other status. */
const TRANSIENT = [429, 502, 503, 504];
/** Loki's way to say that it took nothing. */
const INGESTION_BLOCKED = 260;

export interface OtlpSpec {
  readonly protocol: 'otlp';
  readonly target: HttpTarget;
  readonly path: string;
  readonly resource: Fields;
  readonly isGzipped: boolean;
}

interface ExportResponse {
  readonly partialSuccess?: { readonly rejectedLogRecords?: unknown; readonly errorMessage?: unknown } | null;
}

export class OtlpTransport implements Transport {
  private readonly spec: OtlpSpec;
  private readonly client: HttpClient;

  constructor(spec: OtlpSpec) {
    this.spec = spec;
    this.client = new HttpClient(spec.target);
  }

  async send(parcel: Parcel, signal: AbortSignal): Promise<Outcome> {
    const { path, resource, isGzipped } = this.spec;
    const { count } = parcel;
    const records = parcel.records().map((record) => JSON.parse(record.toString()));
    const json = Buffer.from(JSON.stringify(exportRequest(records, resource)));
    const body = isGzipped ? process.getBuiltinModule('node:zlib').gzipSync(json, { level: 3 }) : json;
    const answer = await this.client.request({ method: 'POST', path, body, isGzipped }, signal);
    const { status } = answer;
    if (status >= 300 || status === INGESTION_BLOCKED) return setback(answer, count, TRANSIENT.includes(status));

    const { rejectedLogRecords, errorMessage } = (jsonIn(answer) as ExportResponse | undefined)?.partialSuccess ?? {};
    const refused = Math.min(Math.max(Math.floor(Number(rejectedLogRecords)) || 0, 0), count);
    const reason = errorMessage ? String(errorMessage) : refused > 0 ? 'it gave no reason' : undefined;
    return { settled: count, refused, reason };
  }

  disconnect(): void {
    this.client.disconnect();
  }
}
