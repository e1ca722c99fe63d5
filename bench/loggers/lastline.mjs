/** Lastline on a file. `output` holds the file output's options. */
export const lastline =
  (output = {}) =>
  async ({ path, redact }) => {
    const { createLogger, withContext } = await import('lastline');
    const root = createLogger({ ...(redact && { redact }), outputs: [{ type: 'file', path, ...output }] });
    return {
      root,
      say: (log, message) => log.info(message),
      debug: (log, message, fields) => log.debug(message, fields),
      info: (log, message, fields) => log.info(message, fields),
      warn: (log, message, fields) => log.warn(message, fields),
      error: (log, message, fields) => log.error(message, fields),
      child: (log, fields) => log.child(fields),
      within: withContext,
      flush: () => root.flush(),
      close: () => root.close(),
    };
  };
