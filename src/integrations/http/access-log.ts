import { randomUUID } from 'node:crypto';
import type { EventEmitter } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { scopeOf } from '../../logger/logger.js';
import { type LoggerOption, loggerSchema } from '../../logger/logger-option.js';
import { log } from '../../logger/root-logger.js';
import { withContext } from '../../logger/with-context.js';
import { type Context, currentContext, runInContext } from '../../record/context.js';
import { LEVEL_NAMES, type Level, rankOrThrow } from '../../record/levels.js';
import { isHeaderName } from '../../support/http-headers.js';
import { messageOf } from '../../support/problem.js';
import { assertValid, callback, leaf, object } from '../../support/schema.js';
import { monotonicNow } from '../../support/timers.js';
import { checkedId, requestSummary, traceFields } from './incoming.js';

export interface AccessLogOptions<Request = IncomingMessage, Response = ServerResponse> extends LoggerOption {
  /** The header that brings the request's id, and that sends it back. Default: `x-request-id`. */
  idHeader?: string | undefined;
  /** Chooses the id. `incoming` is the client's, if that is valid. Default: `incoming`, or else a random UUID. */
  id?: ((request: Request, incoming: string | undefined) => string | undefined) | undefined;
  /** The level of the access line. Default: `error` for a status of 500 or more, `warn` if aborted, otherwise `info`. */
  level?: ((request: Request, response: Response) => Level | 'silent' | undefined) | undefined;
  /** More fields for the access line. */
  fields?: ((request: Request, response: Response) => object | undefined) | undefined;
}

const optionsSchema = object({
  logger: loggerSchema,
  idHeader: leaf('the name of a header', isHeaderName),
  id: callback(),
  level: callback(),
  fields: callback(),
});

/** The events of a request come from its connection, which knows no context, or that of another request. */
function emitInContext(emitter: EventEmitter, context: Context): void {
  const { emit } = emitter;
  emitter.emit = (...args) => runInContext(context, () => emit.apply(emitter, args));
}

function methodFor(level: unknown): Level | 'silent' | undefined {
  return level === undefined || level === 'silent' ? level : LEVEL_NAMES[rankOrThrow(level)];
}

/**
 * Middleware for `node:http` and Express. Runs `next` in a context that holds the request's id and trace, and logs one
 * line when the response ends.
 */
export function accessLog<
  Request extends IncomingMessage = IncomingMessage,
  Response extends ServerResponse = ServerResponse,
>(
  options: AccessLogOptions<Request, Response> = {},
): (request: Request, response: Response, next: () => unknown) => void {
  assertValid(optionsSchema, options as unknown, 'options of accessLog()');
  const { logger = log, id, level, fields } = options;
  const idHeader = (options.idHeader ?? 'x-request-id').toLowerCase();

  /** A fault in one of the user's functions must cost neither the request nor its line. */
  function ask<Answer>(option: string, question: () => Answer): Answer | undefined {
    try {
      return question();
    } catch (error) {
      scopeOf(logger)?.root.problems.report(`The "${option}" option of accessLog() failed: ${messageOf(error)}`, error);
      return undefined;
    }
  }

  function idOf(request: Request, response: Response): string {
    // An outer middleware may have chosen already.
    const incoming = checkedId(response.getHeader(idHeader) ?? request.headers[idHeader]);
    return (id === undefined ? incoming : checkedId(ask('id', () => id(request, incoming)))) ?? randomUUID();
  }

  function logAtEnd(request: Request, response: Response): void {
    const start = monotonicNow();
    const req = requestSummary(request);
    let isLogged = false;
    const end = (isComplete: boolean): void => {
      if (isLogged) return;
      isLogged = true;
      const responseTime = Math.round((monotonicNow() - start) * 1000) / 1000;
      const res = response.headersSent ? { statusCode: response.statusCode } : undefined;
      const usual = response.statusCode >= 500 ? 'error' : isComplete ? 'info' : 'warn';
      const method = ask('level', () => methodFor(level?.(request, response))) ?? usual;
      if (method === 'silent') return;
      const line = { req, res, responseTime };
      const all = fields === undefined ? line : ask('fields', () => ({ ...line, ...fields(request, response) }));
      logger[method](isComplete ? 'request completed' : 'request aborted', all ?? line);
    };
    response.on('finish', () => end(true)).on('close', () => end(false));
  }

  return (request, response, next) => {
    const reqId = idOf(request, response);
    if (!response.headersSent) response.setHeader(idHeader, reqId);
    withContext({ reqId, ...traceFields(request.headers.traceparent) }, () => {
      const context = currentContext() as Context;
      emitInContext(request, context);
      emitInContext(response, context);
      logAtEnd(request, response);
      next();
    });
  };
}
