import type { IncomingMessage } from 'node:http';
import { gunzipSync } from 'node:zlib';
import { codeOf } from '../../support/problem.js';
import { type Connection, SMALL_FRAME_BYTES } from './connections.js';
import type { Refusal } from './counters.js';
import type { Services } from './services.js';

/** An answer other than success. Its message is printed too, so it holds nothing that the sender wrote. */
export class Rejection extends Error {
  readonly status: number;
  readonly reason: Refusal;

  constructor(status: number, reason: Refusal, message: string) {
    super(message);
    this.status = status;
    this.reason = reason;
  }
}

export function tooLarge(limit: number): Rejection {
  return new Rejection(413, 'oversized', `a request may hold ${limit} bytes, compressed or not; send smaller batches`);
}

/** The body as it was sent, or undefined if the sender left first. A large one takes a turn, for the caller to end. */
export function readBody(
  request: IncomingMessage,
  connection: Connection,
  { counters, connections, maxFrame }: Services,
): Promise<Buffer | undefined> {
  return new Promise((resolve, reject) => {
    if (Number(request.headers['content-length']) > maxFrame) return reject(tooLarge(maxFrame));
    // One growing buffer: a list of chunks would cost far more than its bytes when they come one at a time.
    let body = Buffer.alloc(0);
    let length = 0;
    request.on('data', function take(chunk: Buffer) {
      counters.bytes += chunk.length;
      if (length + chunk.length > maxFrame) {
        request.off('data', take);
        body = Buffer.alloc(0);
        return reject(tooLarge(maxFrame));
      }
      if (length + chunk.length > body.length) body = Buffer.concat([body], 2 * length + chunk.length);
      length += chunk.copy(body, length);
      const turn = length > SMALL_FRAME_BYTES ? connections.takeTurn(connection) : undefined;
      if (turn === undefined) return;
      request.pause();
      void connection.waitFor(turn).then(() => request.resume());
    });
    request.once('end', () => resolve(body.subarray(0, length)));
    request.once('close', () => resolve(undefined));
  });
}

/** Stops at the limit, so a compression bomb costs no more than the largest honest request. */
export function inflate(body: Buffer, limit: number): Buffer {
  try {
    return gunzipSync(body, { maxOutputLength: limit, chunkSize: 64 * 1024 });
  } catch (error) {
    if (codeOf(error) === 'ERR_BUFFER_TOO_LARGE') throw tooLarge(limit);
    throw new Rejection(400, 'malformed', 'the body is not valid gzip');
  }
}
