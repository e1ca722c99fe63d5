// Turns a logger and a workload into a contender for the harness.
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expectLines } from '../harness/lines.mjs';
import { floor } from '../loggers/floor.mjs';
import { lastline } from '../loggers/lastline.mjs';
import { log4js, logtape, winston } from '../loggers/others.mjs';
import { pinoAsync, pinoBuffered, pinoSync, pinoWorker } from '../loggers/pino.mjs';
import { reseed } from './data.mjs';
import { seasoning } from './varied.mjs';

export const LINES_PER_TURN = 100;

/** `share` is the part of a workload's lines that a logger is given, so that every run lasts about as long. */
export const LOGGERS = {
  lastline: { open: lastline({ format: 'pino' }), share: 1, isLikePino: true },
  'lastline-json': { open: lastline(), share: 1 },
  'lastline-async': { open: lastline({ format: 'pino', delivery: 'async' }), share: 1, isLikePino: true },
  'lastline-durable': { open: lastline({ format: 'pino', delivery: 'durable' }), share: 1, isLikePino: true },
  'lastline-sync': { open: lastline({ format: 'pino', delivery: 'sync' }), share: 0.1, isLikePino: true },
  'pino-sync': { open: pinoSync, share: 0.1 },
  'pino-buffered': { open: pinoBuffered, share: 0.2 },
  'pino-async': { open: pinoAsync, share: 0.2 },
  'pino-worker': { open: pinoWorker, share: 0.2 },
  winston: { open: winston, share: 0.04 },
  log4js: { open: log4js, share: 0.02 },
  logtape: { open: logtape, share: 0.04 },
  floor: { open: floor, share: 1 },
};

export const BATCHING_PINO = ['pino-buffered', 'pino-async', 'pino-worker'];
export const EVERY_PINO = ['pino-sync', ...BATCHING_PINO];

/** Lets the event loop turn now and then, as a server does: asynchronous loggers write nothing otherwise. */
export async function inTurns(logLines, count) {
  for (let from = 0; from < count; from += LINES_PER_TURN) {
    logLines(from, Math.min(count, from + LINES_PER_TURN));
    await nextTurn();
  }
}

/** Opening is not timed; closing is. */
function writing({ open, isLikePino }, workload, isSeasoned) {
  return async ({ count, directory, timed }) => {
    const path = join(directory, 'out.log');
    const logger = await open({ path, workload, ...workload.options });
    if (isSeasoned) {
      await inTurns(seasoning.start(logger), seasoning.count);
      await logger.flush();
    }
    reseed();
    const logLines = workload.start(logger);
    await timed(async () => {
      await inTurns(logLines, count);
      await logger.close();
    });
    expectLines(path, count + (isSeasoned ? seasoning.count : 0));
    if (isLikePino) await (await import('./same-records.mjs')).expectSameAsPino(path, workload, count);
  };
}

/** `settings` may hold `isSeasoned`, one `share` for all, and keys of the comparison. */
export function comparison(workload, names, { isSeasoned = false, share, ...settings } = {}) {
  const contender = (logger) => ({ share: share ?? logger.share, measure: writing(logger, workload, isSeasoned) });
  const { name, title, count } = workload;
  const contenders = Object.fromEntries(names.map((name) => [name, contender(LOGGERS[name])]));
  return { name, title, count, contenders, ...settings };
}
