import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { trace } from '@opentelemetry/api';
import { NodeTracerProvider } from '@opentelemetry/sdk-trace-node';
import { spanFields, withContext } from 'lastline';
import { recording } from './support/recording.mjs';

test('each line has the ids of the span that is active at its call', async () => {
  const { logger, logs } = recording({ mixin: spanFields(trace) });
  trace.getTracer('off').startActiveSpan('unrecorded', () => logger.info('no tracer'));
  new NodeTracerProvider().register();
  const work = (name) =>
    trace.getTracer('shop').startActiveSpan(name, async (span) => {
      await nextTurn();
      withContext({ trace_id: 'from a header' }, () => logger.info(name));
      span.end();
      const { traceId, spanId } = span.spanContext();
      return { trace_id: traceId, span_id: spanId, trace_flags: '01' };
    });
  const expected = await Promise.all([work('one'), work('two')]);
  logger.info('outside');
  assert.deepEqual(
    logs.records.map(({ fields }) => fields),
    [{}, ...expected, {}],
  );
});

test('anything but the trace API is refused', () => {
  assert.throws(() => spanFields(), /takes the `trace` export/);
});

test('the call beats the child, the mixin, the inner and outer context and the config, in that order', () => {
  const sources = ['config', 'outer', 'inner', 'mixin', 'child', 'call'];
  // Each source sets its own key and those of all stronger sources, and leaves the weaker ones' undefined.
  const fieldsOf = (source) =>
    Object.fromEntries(sources.map((key, rank) => [key, rank >= sources.indexOf(source) ? source : undefined]));
  const { logger, logs } = recording({ fields: fieldsOf('config'), mixin: () => fieldsOf('mixin') });
  withContext(fieldsOf('outer'), () =>
    withContext(fieldsOf('inner'), () => logger.child(fieldsOf('child')).info('all', fieldsOf('call'))),
  );
  assert.deepEqual(logs.records[0].fields, Object.fromEntries(sources.map((source) => [source, source])));
});
