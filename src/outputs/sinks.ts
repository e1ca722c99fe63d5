import type { Sink } from '../delivery/sink.js';
import type { Report } from '../support/problem.js';
import { DescriptorSink, type DescriptorSpec } from './descriptor-sink.js';
import { FileSink } from './file/file-sink.js';
import type { FileSpec } from './file/file-state.js';

export type SinkSpec = DescriptorSpec | FileSpec;

/** Opens, in another thread, the sink that a channel's handle describes. */
export function openSink(spec: SinkSpec, report: Report): Sink {
  return spec.kind === 'file' ? new FileSink(spec, report) : new DescriptorSink(spec);
}
