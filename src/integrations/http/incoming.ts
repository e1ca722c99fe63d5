import type { IncomingMessage } from 'node:http';

/** Visible ASCII only: an id is also sent back in a header. */
const REQUEST_ID = /^[\x21-\x7e]{1,128}$/;

/** A later version may add parts; version 00 may not, and ff is forbidden. Neither id may be all zeros. */
const TRACEPARENT = /^(?!ff)([\da-f]{2})-(?!0{32})([\da-f]{32})-(?!0{16})([\da-f]{16})-[\da-f]{2}(-.*)?$/;

export function checkedId(id: unknown): string | undefined {
  return typeof id === 'string' && REQUEST_ID.test(id) ? id : undefined;
}

/** The ids in a valid W3C `traceparent`. The span is the caller's, so it is not called `span_id`. */
export function traceFields(header: unknown): { trace_id: string; parent_id: string } | undefined {
  const match = typeof header === 'string' ? TRACEPARENT.exec(header) : null;
  if (match === null || (match[1] === '00' && match[4] !== undefined)) return undefined;
  return { trace_id: match[2], parent_id: match[3] };
}

/** What is safe to log of any request: no header, no query, and no credentials from an absolute URL. */
export function requestSummary(request: IncomingMessage & { originalUrl?: string; ip?: string }): object {
  // Express cuts the mount path from `url`, and its `ip` honours `trust proxy`.
  const { method, originalUrl: target = request.url ?? '', ip = request.socket?.remoteAddress } = request;
  const url = target.replace(/[?#].*/s, '').replace(/^(\w+:\/\/)[^/]*@/, '$1');
  return { method, url, remoteAddress: ip };
}
