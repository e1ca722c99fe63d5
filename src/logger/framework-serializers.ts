import { withoutQuery } from '../format/json/stand-ins.js';
import type { SerializerTable } from '../record/serializers.js';

/**
 * Fastify lays a logger's `serializers` over its own, which log the query string with its secrets, and flatten an
 * error's causes into text. These take their place.
 */
export const FRAMEWORK_SERIALIZERS: SerializerTable = {
  err: (error) => error,
  req: (request) =>
    typeof request?.url === 'string'
      ? {
          method: request.method,
          url: withoutQuery(request.url),
          host: request.host,
          remoteAddress: request.ip,
          remotePort: request.socket?.remotePort,
        }
      : request,
};
