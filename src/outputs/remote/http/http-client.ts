import type { Agent, IncomingMessage } from 'node:http';
import type { Outcome } from '../../../delivery/outbox/transport.js';
import { codeOf } from '../../../support/problem.js';
import type { HttpTarget } from './http-target.js';

const LONGEST_ANSWER = 4 * 1024 * 1024;

interface HttpRequest {
  readonly method: 'POST' | 'PUT';
  readonly path: string;
  /** JSON. */
  readonly body: Buffer;
  readonly isGzipped?: boolean;
}

interface HttpAnswer {
  readonly status: number;
  readonly text: string;
  readonly retryAfter: number | undefined;
}

/** The header holds either seconds or a date. */
function pauseOf(header = ''): number | undefined {
  const pause = /^\d+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return pause > 0 ? pause : undefined;
}

async function readAnswer(response: IncomingMessage): Promise<HttpAnswer> {
  const chunks: Buffer[] = [];
  let length = 0;
  try {
    for await (const chunk of response) {
      chunks.push(chunk);
      length += chunk.length;
      if (length > LONGEST_ANSWER) break;
    }
  } catch {
    // The status has said what became of the records, even if the rest is cut short.
  }
  const text = Buffer.concat(chunks).toString();
  return { status: response.statusCode ?? 0, text, retryAfter: pauseOf(response.headers['retry-after']) };
}

export function jsonIn({ text }: HttpAnswer): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** What an answer other than success means for a parcel of `count` records. */
export function setback(answer: HttpAnswer, count: number, isTransient: boolean): Outcome {
  const reason = `HTTP ${answer.status} ${answer.text.trim()}`.trim();
  if (answer.status === 413) return { settled: 0, shouldSplit: true, reason };
  if (isTransient) return { settled: 0, failure: new Error(reason), retryAfter: answer.retryAfter };
  return { settled: count, refused: count, reason };
}

/** Makes requests over one kept connection. It follows no redirect, which would carry credentials elsewhere. */
export class HttpClient {
  private readonly target: HttpTarget;
  private readonly http: typeof import('node:http');
  private readonly agent: Agent;

  constructor(target: HttpTarget) {
    this.target = target;
    this.http = process.getBuiltinModule(target.tls === undefined ? 'node:http' : ('node:https' as 'node:http'));
    this.agent = new this.http.Agent({ keepAlive: true, ...target.tls });
  }

  request(what: HttpRequest, signal: AbortSignal): Promise<HttpAnswer> {
    const { method, path, body, isGzipped } = what;
    const { host, port } = this.target;
    const headers = {
      ...this.target.headers,
      'content-type': 'application/json',
      'content-length': body.length,
      ...(isGzipped && { 'content-encoding': 'gzip' }),
    };
    return new Promise((resolve, reject) => {
      let isAnswered = false;
      const request = this.http.request(
        { agent: this.agent, host, port, method, path, headers, signal },
        (response) => {
          isAnswered = true;
          resolve(readAnswer(response));
        },
      );
      request.on('socket', (socket) => socket.unref());
      request.on('error', (error) => {
        // A server may close a kept connection just as it is used again, which is no failure.
        if (!isAnswered && request.reusedSocket && codeOf(error) === 'ECONNRESET') resolve(this.request(what, signal));
        else reject(error);
      });
      request.end(body);
    });
  }

  disconnect(): void {
    this.agent.destroy();
  }
}
