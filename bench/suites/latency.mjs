import { join } from 'node:path';
import { expectLines } from '../harness/lines.mjs';
import { percentile } from '../harness/statistics.mjs';
import { EVERY_PINO, inTurns, LOGGERS } from '../workloads/contenders.mjs';
import { cost } from '../workloads/targets.mjs';
import { fields } from '../workloads/workloads.mjs';

const WARM_UP = 50_000;

const timingEachCall =
  ({ open }) =>
  async ({ count, directory }) => {
    const path = join(directory, 'out.log');
    const logger = await open({ path });
    const logLines = fields.start(logger);
    const durations = new Float64Array(WARM_UP + count);
    await inTurns((from, to) => {
      for (let i = from; i < to; i++) {
        const start = performance.now();
        logLines(i, i + 1);
        durations[i] = performance.now() - start;
      }
    }, durations.length);
    await logger.close();
    expectLines(path, durations.length);

    const sorted = durations.subarray(WARM_UP).sort();
    const microseconds = (fraction) => percentile(sorted, fraction) * 1000;
    return { p50: microseconds(0.5), p99: microseconds(0.99), p999: microseconds(0.999), longest: microseconds(1) };
  };

export default {
  title: 'The time that one call takes, under load',
  note: `Every logger is driven flat out. The first ${WARM_UP.toLocaleString('en-US')} calls are left out, and each figure includes a clock read.`,
  comparisons: [
    {
      name: 'latency',
      title: fields.title,
      count: 200_000,
      columns: { p50: 'median µs', p99: '99% µs', p999: '99.9% µs', longest: 'longest µs' },
      contenders: Object.fromEntries(['lastline', ...EVERY_PINO].map((name) => [name, timingEachCall(LOGGERS[name])])),
    },
  ],
  targets: [{ title: "99.9th percentile, against pino's best", value: cost('latency', EVERY_PINO, 'p999'), atMost: 1 }],
};
