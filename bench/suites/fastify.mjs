import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expectLines } from '../harness/lines.mjs';
import { EVERY_PINO, LOGGERS } from '../workloads/contenders.mjs';
import { advantage } from '../workloads/targets.mjs';

const LOAD = new URL('../workloads/http-load.mjs', import.meta.url);
/** Fastify logs a request's start and end, and the handler adds a line. */
const LINES_PER_REQUEST = 3;
const WARM_UP_SHARE = 0.25;

/** Lines that wait in a logger's buffer are work put off, so the time runs until it is closed. */
const serving =
  (open) =>
  async ({ count, directory, timed }) => {
    const { default: Fastify } = await import('fastify');
    const path = join(directory, 'out.log');
    const logger = await open?.({ path });
    const app = Fastify(logger === undefined ? {} : { loggerInstance: logger.root });
    let served = 0;
    let goal = { at: 0 };
    app.get('/', (request, reply) => {
      request.log.info({ order: ++served, total: 12.5 }, 'paid');
      reply.send({ order: served });
      if (served === goal.at) goal.reached();
    });
    const serve = (requests) =>
      new Promise((reached) => {
        goal = { at: served + Math.ceil(requests), reached };
      });

    // Plain `listen`, since Fastify's own would log a line more.
    await app.ready();
    await once(app.server.listen(0, '127.0.0.1'), 'listening');
    const load = fork(LOAD, [app.server.address().port], { execArgv: [] });
    load.on('exit', () => {
      if (!load.killed) throw new Error('The load ended early');
    });
    await serve(count * WARM_UP_SHARE);
    const start = performance.now();
    await timed(async () => {
      await serve(count);
      load.kill();
      await once(app.server.close(), 'close');
      await logger?.close();
    });
    const rate = (1000 * count) / (performance.now() - start);
    if (logger !== undefined) expectLines(path, served * LINES_PER_REQUEST);
    return { rate };
  };

const NAMES = ['lastline', 'lastline-json', ...EVERY_PINO];

export default {
  title: 'A Fastify server that logs its requests to a file',
  note: 'Three lines a request, over 16 connections with 8 requests in flight on each. "none" has no logger.',
  comparisons: [
    {
      name: 'requests',
      count: 100_000,
      unit: 'request',
      columns: { rate: 'requests/s' },
      contenders: { ...Object.fromEntries(NAMES.map((name) => [name, serving(LOGGERS[name].open)])), none: serving() },
    },
  ],
  targets: ['lastline', 'lastline-json'].map((ours) => ({
    title: `Requests a second with ${ours}, against pino's fastest mode`,
    value: advantage('requests', EVERY_PINO, 'time', ours),
    atLeast: 1,
  })),
};
