import type { Sink } from '../delivery/sink.js';
import type { Report } from '../support/problem.js';
import { DescriptorSink, type DescriptorSpec } from './descriptor-sink.js';

export type SinkSpec = DescriptorSpec;

/** Opens, in another thread, the sink that a channel's handle describes. */
export function openSink(spec: SinkSpec, _report: Report): Sink {
  return new DescriptorSink(spec);
}
