import { once } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { type LoggerOption, loggerSchema } from '../../logger/logger-option.js';
import { log } from '../../logger/root-logger.js';
import { ConfigError } from '../../support/faults.js';
import { hasBearerToken } from '../../support/http-headers.js';
import { messageOf } from '../../support/problem.js';
import { assertValid, integer, leaf, list, nonEmptyText, object, refined } from '../../support/schema.js';
import { rootOf } from '../options.js';
import { LevelOverrides } from './level-overrides.js';
import { type Route, routesFor, sendJson } from './routes.js';

export interface DebugOptions extends LoggerOption {
  /** Default: any free port. */
  port?: number | undefined;
  /** The address to listen on. Default: `127.0.0.1`. */
  host?: string | undefined;
  /** What a request must bring as `Authorization: Bearer …`. Default: a random one. */
  token?: string | undefined;
  /** Names that the Host header may have, beside loopback and the address listened on. */
  allowedHosts?: readonly string[] | undefined;
}

export interface DebugServer extends AsyncDisposable {
  /** With no slash at the end. */
  readonly url: string;
  readonly token: string;
  /** Stops listening, drops the connections and puts back every level that was changed. */
  close(): Promise<void>;
}

const LOOPBACK = ['127.0.0.1', '::1', 'localhost'];
const MIN_EXPOSED_TOKEN = 16;

const optionsSchema = refined(
  object({
    logger: loggerSchema,
    port: integer(0, 65_535),
    host: nonEmptyText,
    token: leaf<string>(
      'printable ASCII with no spaces',
      (value) => typeof value === 'string' && /^[!-~]+$/.test(value),
    ),
    allowedHosts: list(nonEmptyText),
  }),
  ({ host, token }) =>
    host !== undefined && !LOOPBACK.includes(host) && token !== undefined && token.length < MIN_EXPOSED_TOKEN
      ? `needs a token of at least ${MIN_EXPOSED_TOKEN} characters to listen on ${host}.`
      : undefined,
);

/** A web page can point a name of its own at this machine, but cannot hide that name. Any port will do, for tunnels. */
function hasKnownHost({ headers, socket }: IncomingMessage, known: readonly string[]): boolean {
  const match = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::\d+)?$/i.exec(headers.host ?? '');
  const name = (match?.[1] ?? match?.[2])?.toLowerCase();
  return name !== undefined && (known.includes(name) || name === socket.localAddress?.replace(/^::ffff:/, ''));
}

async function follow(routes: Map<string, Route>, request: IncomingMessage, response: ServerResponse): Promise<void> {
  const [path, ...rest] = (request.url ?? '').split('?');
  const route = routes.get(`${request.method} ${path}`);
  if (route === undefined) {
    sendJson(response, 404, { error: `There is no ${request.method} ${path}`, routes: [...routes.keys()] });
    return;
  }
  try {
    await route(Object.fromEntries(new URLSearchParams(rest.join('?'))), response);
  } catch (error) {
    if (response.headersSent) response.destroy();
    else sendJson(response, error instanceof ConfigError ? 400 : 500, { error: messageOf(error) });
  }
}

/** Serves the task dump, `stats()`, temporary levels and profiles over HTTP. It never keeps the process alive. */
export async function serveDebug(options: DebugOptions = {}): Promise<DebugServer> {
  assertValid(optionsSchema, options, 'options of serveDebug()');
  const { logger = log, port = 0, host = '127.0.0.1', allowedHosts = [] } = options;
  const token = options.token ?? process.getBuiltinModule('node:crypto').randomBytes(24).toString('base64url');
  const knownHosts = [...LOOPBACK, host, ...allowedHosts].map((name) => name.toLowerCase());
  const levels = new LevelOverrides(logger);
  const routes = routesFor(logger, levels);

  const server = process.getBuiltinModule('node:http').createServer((request, response) => {
    response.setHeader('cache-control', 'no-store');
    if (!hasKnownHost(request, knownHosts)) {
      sendJson(response, 403, { error: 'The Host header names no allowed host' });
    } else if (!hasBearerToken(request, token)) {
      sendJson(response.setHeader('www-authenticate', 'Bearer'), 401, { error: 'Send "Authorization: Bearer TOKEN"' });
    } else {
      void follow(routes, request, response);
    }
  });
  server.on('connection', (socket) => socket.unref());
  // Each worker of a cluster answers for itself.
  await once(server.listen({ port, host, exclusive: true }), 'listening');
  server.unref().on('error', (error) => rootOf(logger).problems.report(`The debug endpoint: ${error.message}`, error));

  const { address, port: boundPort } = server.address() as AddressInfo;
  const url = `http://${address.includes(':') ? `[${address}]` : address}:${boundPort}`;
  logger.emit({ level: 'info', message: `The debug endpoint is at ${url}`, fields: { url } });

  async function close(): Promise<void> {
    levels.endAll();
    const closed = new Promise((resolve) => server.close(resolve));
    server.closeAllConnections();
    await closed;
  }
  return { url, token, close, [Symbol.asyncDispose]: close };
}
