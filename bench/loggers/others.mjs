// winston, log4js and LogTape, each writing a JSON line with a level, a time, the message and the fields.
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';

const messageFirst = {
  say: (log, message) => log.info(message),
  info: (log, message, fields) => log.info(message, fields),
  warn: (log, message, fields) => log.warn(message, fields),
};

/** winston and log4js would write an Error among the fields as `{}`. */
function withPlainError(fields) {
  const { err } = fields;
  if (err instanceof Error) fields.err = { type: err.name, message: err.message, stack: err.stack, ...err };
  return fields;
}

export async function winston({ path }) {
  const { createLogger, format, transports } = (await import('winston')).default;
  const file = new transports.File({ filename: path });
  const root = createLogger({
    format: format.combine(format(withPlainError)(), format.timestamp(), format.json()),
    transports: [file],
  });
  await once(file, 'open');
  return {
    root,
    ...messageFirst,
    child: (log, fields) => log.child(fields),
    async close() {
      // Ending it while it has a backlog throws "write after end".
      while (root.writableLength + root.readableLength > 0) await sleep(1);
      const finished = once(file, 'finish');
      root.end();
      return finished;
    },
  };
}

export async function log4js({ path }) {
  const { default: library } = await import('log4js');
  // It has no JSON layout of its own; its documentation adds one this way.
  library.addLayout('json', () => ({ level, startTime, context, data: [msg, fields] }) => {
    return JSON.stringify(withPlainError({ level: level.levelStr, time: startTime, msg, ...context, ...fields }));
  });
  library.configure({
    appenders: { file: { type: 'file', filename: path, layout: { type: 'json' } } },
    categories: { default: { appenders: ['file'], level: 'info' } },
  });
  return {
    root: library.getLogger(),
    ...messageFirst,
    child(_, fields) {
      const log = library.getLogger();
      for (const [key, value] of Object.entries(fields)) log.addContext(key, value);
      return log;
    },
    close: () => new Promise((resolve) => library.shutdown(resolve)),
  };
}

export async function logtape({ path }) {
  const { configure, dispose, getLogger, jsonLinesFormatter } = await import('@logtape/logtape');
  // The sink that it recommends for volume: `getFileSink` calls fsync for every short line.
  const { getStreamFileSink } = await import('@logtape/file');
  await configure({
    sinks: { file: getStreamFileSink(path, { formatter: jsonLinesFormatter }) },
    loggers: [
      { category: 'app', lowestLevel: 'info', sinks: ['file'] },
      { category: ['logtape', 'meta'], lowestLevel: 'error', sinks: [] },
    ],
  });
  return { root: getLogger('app'), ...messageFirst, child: (log, fields) => log.with(fields), close: dispose };
}
