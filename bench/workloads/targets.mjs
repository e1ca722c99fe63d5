import { geometricMean } from '../harness/statistics.mjs';
import { WORKLOADS } from './workloads.mjs';

/** The least `figure` among `rivals`, divided by that of `ours`: how many times better we are than their best. */
export const advantage =
  (comparison, rivals, figure = 'time', ours = 'lastline') =>
  (figures) =>
    Math.min(...rivals.map((rival) => figures(comparison, rival)[figure])) / figures(comparison, ours)[figure];

/** Our `figure`, divided by the least among `rivals`. */
export const cost =
  (...settings) =>
  (figures) =>
    1 / advantage(...settings)(figures);

export const meanOver = (workloads, valueFor) => (figures) =>
  geometricMean(workloads.map(({ name }) => valueFor(name)(figures)));

export function speedTargets(pinoModes) {
  const speed = (name) => advantage(name, pinoModes);
  return [
    {
      title: "Lines a second, against pino's fastest mode: geometric mean",
      value: meanOver(WORKLOADS, speed),
      atLeast: 5,
    },
    ...WORKLOADS.map(({ name }) => ({ title: `… on ${name}`, value: speed(name), atLeast: 2.5 })),
    {
      title: "CPU a line, against pino's best: geometric mean",
      value: meanOver(WORKLOADS, (name) => cost(name, pinoModes, 'cpu')),
      atMost: 1 / 3,
    },
    {
      title: 'Time of format json, against format pino: geometric mean',
      value: meanOver(WORKLOADS, (name) => cost(name, ['lastline'], 'time', 'lastline-json')),
      atMost: 1.1,
    },
  ];
}
