import { createLogger } from 'lastline';
import { recordLogs } from 'lastline/testing';

/** A logger of its own, its recorder, and the problems that it has reported. */
export function recording(config = {}, level = undefined) {
  const problems = [];
  const logger = createLogger({ outputs: [], onError: ({ message }) => problems.push(message), ...config });
  return { logger, logs: recordLogs({ logger, level }), problems };
}
