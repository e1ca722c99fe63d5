/** The part of `trace`, from `@opentelemetry/api`, that is needed. */
interface TraceApi {
  getActiveSpan(): { spanContext(): { traceId: string; spanId: string; traceFlags: number } } | undefined;
}

/** What a span has when no tracer is registered. */
const NO_TRACE = '0'.repeat(32);

/** A `mixin` that adds `trace_id`, `span_id` and `trace_flags` of the OpenTelemetry span that is active at each call. */
export function spanFields(trace: TraceApi): () => object | undefined {
  if (typeof trace?.getActiveSpan !== 'function') {
    throw new TypeError('spanFields() takes the `trace` export of @opentelemetry/api');
  }
  return () => {
    const span = trace.getActiveSpan()?.spanContext();
    if (span === undefined || span.traceId === NO_TRACE) return undefined;
    return { trace_id: span.traceId, span_id: span.spanId, trace_flags: span.traceFlags.toString(16).padStart(2, '0') };
  };
}
