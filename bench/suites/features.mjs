import { BATCHING_PINO, comparison } from '../workloads/contenders.mjs';
import { advantage } from '../workloads/targets.mjs';
import { errorLevel, redacted } from '../workloads/workloads.mjs';

export default {
  title: 'Redaction, context and the error level',
  note: 'pino gets the same `redact` list, and its context from an `AsyncLocalStorage` through `mixin`.',
  comparisons: [
    comparison(redacted, ['lastline', ...BATCHING_PINO]),
    comparison(errorLevel, ['lastline', 'lastline-async', 'pino-sync', 'pino-buffered'], { share: 1 }),
  ],
  targets: [
    {
      title: "Redaction, a context and a child, against pino's fastest mode",
      value: advantage('redacted', BATCHING_PINO),
      atLeast: 3,
    },
  ],
};
