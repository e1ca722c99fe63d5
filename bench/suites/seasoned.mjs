import { BATCHING_PINO, comparison } from '../workloads/contenders.mjs';
import { speedTargets } from '../workloads/targets.mjs';
import { SHAPES } from '../workloads/varied.mjs';
import { WORKLOADS } from '../workloads/workloads.mjs';

const LOGGERS = ['lastline', 'lastline-json', ...BATCHING_PINO];

export default {
  title: `Lines to a file, after ${SHAPES} other shapes`,
  note: `Each logger first logs ${SHAPES} different shapes, untimed, as that of a real service has.`,
  comparisons: WORKLOADS.map((workload) => comparison(workload, LOGGERS, { isSeasoned: true })),
  targets: speedTargets(BATCHING_PINO),
};
