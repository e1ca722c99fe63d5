import { join } from 'node:path';
import { expectLines } from '../harness/lines.mjs';
import { BATCHING_PINO, comparison, LOGGERS } from '../workloads/contenders.mjs';
import { between, pool, uuid } from '../workloads/data.mjs';
import { cost } from '../workloads/targets.mjs';
import { childAndLine } from '../workloads/workloads.mjs';

const STRETCH = 10_000;
const someRequests = () => pool(2048, () => ({ requestId: uuid(), tenant: between(1, 65_535) }));

/** A different logger at every call, so that V8 cannot lift the look-up of the method out of the loop. */
function disabledCalls({ root, child, debug }) {
  const requestAt = someRequests();
  const loggerAt = pool(64, (index) => child(root, requestAt(index)));
  return (from, to) => {
    for (let i = from; i < to; i++) debug(loggerAt(i), 'cache miss', { key: requestAt(i).requestId, attempt: i });
  };
}

/** The latest children are kept, as those of open requests are, so that V8 has to make them. */
function makingChildren({ root, child }) {
  const requestAt = someRequests();
  const open = new Array(256).fill(root);
  return (from, to) => {
    for (let i = from; i < to; i++) {
      const { requestId, tenant } = requestAt(i);
      open[i & 255] = child(root, { requestId, tenant });
    }
  };
}

const writingNothing =
  ({ open }, start) =>
  async ({ count, directory, timed }) => {
    const path = join(directory, 'out.log');
    const logger = await open({ path });
    const run = start(logger);
    await timed(() => {
      for (let from = 0; from < count; from += STRETCH) run(from, Math.min(count, from + STRETCH));
    });
    await logger.close();
    expectLines(path, 0);
  };

const both = (start) => ({
  lastline: writingNothing(LOGGERS.lastline, start),
  pino: writingNothing(LOGGERS['pino-sync'], start),
});

export default {
  title: 'Disabled calls and children',
  comparisons: [
    {
      name: 'disabled',
      title: 'A call below the level',
      unit: 'call',
      count: 50_000_000,
      contenders: both(disabledCalls),
    },
    {
      name: 'make-child',
      title: 'Making a child with two fields',
      unit: 'call',
      count: 1_000_000,
      contenders: both(makingChildren),
    },
    comparison(childAndLine, ['lastline', ...BATCHING_PINO]),
  ],
  targets: [
    { title: "A disabled call, against pino's", value: cost('disabled', ['pino']), atMost: 1 },
    { title: "Making a child, against pino's", value: cost('make-child', ['pino']), atMost: 1 },
    {
      title: "A child and one line, against pino's fastest mode",
      value: cost('child-and-line', BATCHING_PINO),
      atMost: 1,
    },
  ],
};
