import { comparison, EVERY_PINO, LINES_PER_TURN } from '../workloads/contenders.mjs';
import { speedTargets } from '../workloads/targets.mjs';
import { WORKLOADS } from '../workloads/workloads.mjs';

const LOGGERS = ['lastline', 'lastline-json', ...EVERY_PINO, 'winston', 'log4js', 'logtape', 'floor'];

export default {
  title: 'Lines to a file',
  note: `Timed from the first call until the file is closed, with a turn of the event loop every ${LINES_PER_TURN} lines.
Slower loggers get fewer lines, so compare by the line. \`lastline\` has the default delivery and format \`pino\`, and
its lines are checked against pino's. \`floor\` only reads the clock and writes ready bytes in batches.`,
  comparisons: WORKLOADS.map((workload) => comparison(workload, LOGGERS)),
  targets: speedTargets(EVERY_PINO),
};
