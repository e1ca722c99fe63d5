import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import { hasBearerToken } from '../../support/http-headers.js';
import { codeOf, messageOf } from '../../support/problem.js';
import { settlesWithin } from '../../support/timers.js';
import { parseExactly } from '../parse/json.js';
import { type OtlpRequest, readOtlpRequest } from '../parse/otlp.js';
import { accept } from './accept.js';
import type { Address } from './address.js';
import type { Connection } from './connections.js';
import { decodeFrame } from './framer.js';
import { inflate, Rejection, readBody, tooLarge } from './http-body.js';
import type { Input, Services } from './services.js';

const WAIT_FOR_ROOM_MS = 2000;
/** Longer than clients keep a connection, so that it is they who close it. */
const KEEP_ALIVE_MS = 120_000;
/** A resource's attributes are copied to each of its records, which is a way to build a bomb without gzip. */
const MOST_EXPANSION = 32;

const HEADERS_BY_STATUS: Record<number, Record<string, string>> = {
  401: { 'www-authenticate': 'Bearer' },
  503: { 'retry-after': '1' },
};

function checkToken(request: IncomingMessage, token: string | undefined): void {
  if (token === undefined || hasBearerToken(request, token)) return;
  throw new Rejection(401, 'unauthorized', 'send the header "Authorization: Bearer TOKEN"');
}

function decode(body: Buffer, limit: number): OtlpRequest {
  let logs: OtlpRequest;
  try {
    logs = readOtlpRequest(parseExactly(decodeFrame(body, 0, body.length)));
  } catch (error) {
    throw new Rejection(400, 'malformed', error instanceof SyntaxError ? 'the body is not JSON' : messageOf(error));
  }
  if (logs.repeatedSize > limit * MOST_EXPANSION) throw tooLarge(limit);
  return logs;
}

function isGzipped({ headers }: IncomingMessage): boolean {
  const encoding = headers['content-encoding']?.toLowerCase() ?? 'identity';
  if (encoding === 'gzip' || encoding === 'identity') return encoding === 'gzip';
  throw new Rejection(415, 'malformed', 'the only compression understood is gzip');
}

async function receiveLogs(request: IncomingMessage, connection: Connection, services: Services): Promise<void> {
  if (!/^application\/json\b/i.test(request.headers['content-type'] ?? '')) {
    throw new Rejection(415, 'malformed', 'send application/json: set the protocol of the exporter to http/json');
  }
  const isCompressed = isGzipped(request);
  // Node reads on while answers are due, so a sender that does not wait for them could fill the memory.
  if (connection.isSending) throw new Rejection(503, 'unwritten', 'wait for each answer before the next request');
  connection.isSending = true;
  try {
    await writeLogs(request, isCompressed, connection, services);
  } finally {
    connection.isSending = false;
  }
}

async function writeLogs(
  request: IncomingMessage,
  isCompressed: boolean,
  connection: Connection,
  services: Services,
): Promise<void> {
  const { intake, sink, connections, maxFrame } = services;
  let isWritten: () => Promise<boolean>;
  try {
    const body = await readBody(request, connection, services);
    if (body === undefined) return;
    for (let room = sink.room(); room !== undefined; room = sink.room()) {
      const hasRoom = await connection.waitFor(settlesWithin(room, WAIT_FOR_ROOM_MS));
      if (!hasRoom) throw new Rejection(503, 'unwritten', 'the outputs are behind');
    }
    const json = isCompressed ? inflate(body, maxFrame) : body;
    const { records, count, repeatedSize } = decode(json, maxFrame);
    isWritten = sink.receipt();
    for (const record of records) intake.record(record, connection.sender, (json.length + repeatedSize) / count);
  } finally {
    connections.endTurn(connection);
  }
  if (!(await connection.waitFor(isWritten()))) throw new Rejection(503, 'unwritten', 'an output failed');
}

async function route(request: IncomingMessage, connection: Connection, services: Services): Promise<object> {
  checkToken(request, services.token);
  const path = request.url?.split('?')[0];
  if (request.method === 'GET' && path === '/stats') return services.stats();
  if (request.method !== 'POST' || path !== '/v1/logs') {
    throw new Rejection(404, 'malformed', 'this server has POST /v1/logs and GET /stats');
  }
  await receiveLogs(request, connection, services);
  return {};
}

function answer(response: ServerResponse, status: number, body: object): void {
  response.writeHead(status, { 'content-type': 'application/json', ...HEADERS_BY_STATUS[status] });
  response.end(JSON.stringify(body));
}

/** `http://` and `https://`: OTLP/HTTP JSON, and the counters. */
export function listenForRequests(address: Address, services: Services): Promise<Input> {
  const connectionOf = new WeakMap<Duplex, Connection>();
  const server = createServer({ keepAliveTimeout: KEEP_ALIVE_MS }, async (request, response) => {
    const connection = connectionOf.get(request.socket) as Connection;
    // In mid-request, hanging up must wait for the answer.
    connection.hangUp = () => response.setHeader('connection', 'close');
    try {
      answer(response, 200, await route(request, connection, services));
      connection.idleSince = undefined;
    } catch (error) {
      const { status, reason, message } =
        error instanceof Rejection ? error : new Rejection(400, 'malformed', 'the request cannot be read');
      services.counters.refuse(reason, connection.sender.address, message);
      answer(response, status, { message });
    }
    connection.hangUp = () => request.socket.end();
  });
  server.on('clientError', (error, socket) => {
    const code = codeOf(error);
    const sender = connectionOf.get(socket)?.sender.address ?? 'unknown';
    if (!code?.startsWith('HPE_') || !socket.writable) return void socket.destroy();
    services.counters.refuse('malformed', sender, code);
    socket.end('HTTP/1.1 400 Bad Request\r\nconnection: close\r\n\r\n', () => socket.destroy());
  });
  return accept(address, services, (connection) => {
    connectionOf.set(connection.socket, connection);
    server.emit('connection', connection.socket);
  });
}
