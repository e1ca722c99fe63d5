import { comparison } from '../workloads/contenders.mjs';
import { fields } from '../workloads/workloads.mjs';

// pino's other two modes queue without limit, and the speed suite shows them larger after far fewer lines.
const LEANEST_PINO = ['pino-sync', 'pino-buffered'];

const peak = (figures, comparison, contender) => figures(comparison, contender).memory / 1e6;

export default {
  title: 'Peak memory',
  comparisons: [
    comparison(fields, ['lastline', ...LEANEST_PINO], {
      name: 'million',
      title: 'A million lines of six fields',
      count: 1e6,
      share: 1,
    }),
    comparison(fields, ['lastline'], { name: 'ten-million', title: 'Ten million', count: 1e7 }),
  ],
  targets: [
    {
      title: "Peak memory, above pino's leanest mode",
      value: (figures) =>
        peak(figures, 'million', 'lastline') - Math.min(...LEANEST_PINO.map((mode) => peak(figures, 'million', mode))),
      atMost: 15,
      unit: 'MB',
    },
    {
      title: 'Peak memory at ten million lines, against one million',
      value: (figures) => peak(figures, 'ten-million', 'lastline') / peak(figures, 'million', 'lastline'),
      atMost: 1.1,
    },
  ],
};
