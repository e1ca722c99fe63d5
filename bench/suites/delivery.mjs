import { comparison } from '../workloads/contenders.mjs';
import { advantage, meanOver } from '../workloads/targets.mjs';
import { WORKLOADS } from '../workloads/workloads.mjs';

const againstPino = (ours) => meanOver(WORKLOADS, (name) => advantage(name, ['pino-sync'], 'time', ours));

export default {
  title: 'The modes that survive SIGKILL',
  comparisons: WORKLOADS.map((workload) => comparison(workload, ['lastline-durable', 'lastline-sync', 'pino-sync'])),
  targets: [
    { title: "durable, against pino's sync: geometric mean", value: againstPino('lastline-durable'), atLeast: 8 },
    { title: "sync, against pino's sync: geometric mean", value: againstPino('lastline-sync'), atLeast: 1.2 },
  ],
};
