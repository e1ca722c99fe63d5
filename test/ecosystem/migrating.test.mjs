import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { createLogger } from 'lastline';
import log4js from 'log4js';
import pino from 'pino';
import { jsonLines, ROOT, scratch } from './support/project.mjs';

test("a transport of pino's works as a stream output", async () => {
  const destination = join(scratch(), 'out.log');
  const stream = pino.transport({ target: 'pino/file', options: { destination } });
  await once(stream, 'ready');
  const problems = [];
  const outputs = [{ type: 'stream', format: 'pino', stream }];
  const logger = createLogger({ outputs, onError: (problem) => problems.push(problem.message) });
  logger.info({ order: 7 }, 'paid');
  await logger.close();
  stream.ref();
  const closed = once(stream, 'close');
  stream.end();
  await closed;
  const [{ level, order, msg }] = jsonLines(readFileSync(destination, 'utf8'));
  assert.deepEqual([level, order, msg, problems], [30, 7, 'paid', []]);
});

test("the manual's pattern gives the basic layout of log4js", () => {
  const [, pattern] = /pattern: '(.*)' \}, \/\/ the basic layout/.exec(readFileSync(join(ROOT, 'docs/migrating.md')));
  let theirs;
  const keep = (_config, layouts) => (event) => {
    theirs = { text: layouts.basicLayout(event), time: event.startTime.getTime() };
  };
  log4js.configure({
    appenders: { keep: { type: { configure: keep } } },
    categories: { default: { appenders: ['keep'], level: 'info' } },
  });
  log4js.getLogger('shop.db').warn('slow');
  const logger = createLogger({ outputs: [{ type: 'memory', format: { pattern } }] });
  logger.emit({ level: 'warn', name: 'shop.db', message: 'slow', time: theirs.time });
  assert.deepEqual(logger.memory().lines, [`${theirs.text}\n`]);
});
