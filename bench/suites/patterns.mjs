import { join } from 'node:path';
import { expectLines } from '../harness/lines.mjs';

const PLAIN = '%Date(2006-01-02 15:04:05.000) [%LEVEL] %Msg%n';
const WITH_SOURCE = '%Date(2006-01-02 15:04:05.000) [%LEVEL] %File:%Line %Msg%n';
const MESSAGES = Array.from({ length: 1024 }, (_, order) => `order ${order * 7919} was paid by card`);

const seelogFile = (path, pattern) => `
  <seelog minlevel="info">
    <outputs formatid="line"><file path="${path}"/></outputs>
    <formats><format id="line" format="${pattern}"/></formats>
  </seelog>`;

/** `open(path)` gives a logger, and a way to close it that waits for the last line. */
const writing =
  (open) =>
  async ({ count, directory, timed }) => {
    const path = join(directory, 'out.log');
    const { log, close } = await open(path);
    await timed(async () => {
      for (let order = 0; order < count; order++) {
        log.info(MESSAGES[order % MESSAGES.length]);
        // Lets a logger that writes from the event loop keep up.
        if (order % 1000 === 999) await new Promise(setImmediate);
      }
      await close();
    });
    expectLines(path, count);
  };

const lastline = (configFor) =>
  writing(async (path) => {
    const log = (await import('lastline')).createLogger(await configFor(path));
    return { log, close: () => log.close() };
  });

const inFormat = (format) => lastline((path) => ({ outputs: [{ type: 'file', path, format }] }));
const seelog = (pattern) =>
  lastline(async (path) => (await import('lastline/config')).parseConfig(seelogFile(path, pattern)));

const log4js = (pattern, enableCallStack) =>
  writing(async (filename) => {
    const { default: library } = await import('log4js');
    library.configure({
      appenders: { file: { type: 'file', filename, layout: { type: 'pattern', pattern } } },
      categories: { default: { appenders: ['file'], level: 'info', enableCallStack } },
    });
    return { log: library.getLogger(), close: () => new Promise((resolve) => library.shutdown(resolve)) };
  });

const ratio = (comparison, one, other) => (figures) => figures(comparison, one).time / figures(comparison, other).time;

export default {
  title: 'Patterns',
  note: 'Each line has the time to the millisecond, the level and a message. The seelog ones come from a seelog file.',
  comparisons: [
    {
      name: 'pattern',
      title: 'Without the call site',
      count: 2_000_000,
      contenders: {
        json: inFormat('json'),
        seelog: seelog(PLAIN),
        timber: inFormat({ pattern: '%D %T [%L] %M', syntax: 'timber' }),
        lastline: inFormat({ pattern: '{time} [{LEVEL}] {message}' }),
        log4js: { measure: log4js('%d [%p] %m', false), share: 0.05 },
      },
    },
    {
      name: 'pattern-source',
      title: 'With file and line',
      count: 200_000,
      contenders: {
        seelog: seelog(WITH_SOURCE),
        log4js: { measure: log4js('%d [%p] %f{1}:%l %m', true), share: 0.25 },
      },
    },
  ],
  targets: [
    { title: 'A seelog pattern, against our JSON line', value: ratio('pattern', 'seelog', 'json'), atMost: 1.3 },
    {
      title: 'log4js with enableCallStack, against a seelog pattern with file and line',
      value: ratio('pattern-source', 'log4js', 'seelog'),
      atLeast: 3,
    },
  ],
};
