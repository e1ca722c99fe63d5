import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expectLines } from '../harness/lines.mjs';
import { lastline } from '../loggers/lastline.mjs';
import { inTurns } from '../workloads/contenders.mjs';
import { fields } from '../workloads/workloads.mjs';

const writing =
  (output) =>
  async ({ count, directory, timed }) => {
    const logger = await lastline(output)({ path: join(directory, 'out.log') });
    const logLines = fields.start(logger);
    await timed(async () => {
      await inTurns(logLines, count);
      await logger.close();
    });
    const logs = readdirSync(directory).filter((name) => name.endsWith('.log'));
    if (output.rotate && logs.length < 2) throw new Error('The file was never rotated');
    expectLines(
      logs.map((name) => join(directory, name)),
      count,
    );
    return { files: logs.length };
  };

const throughputLost = (contender) => (figures) =>
  100 * (1 - figures('rotation', 'plain').time / figures('rotation', contender).time);

export default {
  title: 'Rotation',
  comparisons: [
    {
      name: 'rotation',
      title: fields.title,
      count: fields.count,
      contenders: {
        plain: writing({}),
        'by-size': writing({ rotate: { size: '10MB', every: 'day', keep: 1000 } }),
        'by-lines': writing({ rotate: { lines: 100_000, keep: 1000 } }),
      },
    },
  ],
  targets: [
    {
      title: 'Lines a second lost to rotating daily and at 10 MB',
      value: throughputLost('by-size'),
      atMost: 10,
      unit: '%',
    },
    {
      title: 'Lines a second lost to rotating at 100,000 lines',
      value: throughputLost('by-lines'),
      atMost: 10,
      unit: '%',
    },
  ],
};
