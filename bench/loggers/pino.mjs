import { AsyncLocalStorage } from 'node:async_hooks';
import { once } from 'node:events';

/** The size in pino's own documentation and benchmarks. */
const MIN_LENGTH = 4096;

const mode =
  (openStream) =>
  async ({ path, redact, hasContext }) => {
    const { default: pino } = await import('pino');
    const stream = openStream(pino, path);
    await once(stream, 'ready');
    const context = new AsyncLocalStorage();
    // pino merges a call's fields into what `mixin` returns, so it must be a copy.
    const mixin = () => Object.assign({}, context.getStore());
    const root = pino({ ...(redact && { redact }), ...(hasContext && { mixin }) }, stream);
    return {
      root,
      say: (log, message) => log.info(message),
      debug: (log, message, fields) => log.debug(fields, message),
      info: (log, message, fields) => log.info(fields, message),
      warn: (log, message, fields) => log.warn(fields, message),
      error: (log, message, fields) => log.error(fields, message),
      child: (log, fields) => log.child(fields),
      within: (fields, work) => context.run(fields, work),
      flush: () => new Promise((resolve) => root.flush(resolve)),
      close() {
        // A transport's thread does not hold the process open by itself.
        stream.ref?.();
        const closed = once(stream, 'close');
        stream.end();
        return closed;
      },
    };
  };

export const pinoSync = mode((pino, dest) => pino.destination({ dest, sync: true }));
export const pinoBuffered = mode((pino, dest) => pino.destination({ dest, sync: true, minLength: MIN_LENGTH }));
export const pinoAsync = mode((pino, dest) => pino.destination({ dest, sync: false, minLength: MIN_LENGTH }));
export const pinoWorker = mode((pino, destination) =>
  pino.transport({ target: 'pino/file', options: { destination } }),
);
