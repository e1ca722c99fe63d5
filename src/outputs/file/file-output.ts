import { closeSync, mkdirSync, openSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { Channel } from '../../delivery/channel.js';
import { DescriptorSink, type DescriptorSpec } from '../descriptor-sink.js';
import { defineOutput } from '../output-type.js';
import { writerThread } from '../writer-thread.js';
import { fileObjection, fileShape } from './options.js';

class FileChannel extends Channel<DescriptorSpec> {
  override close(): void {
    super.close(() => closeSync(this.handle.spec.fd));
  }
}

export const fileOutput = defineOutput({
  options: fileShape,
  objection: fileObjection,
  destination: ({ path }) => resolve(path),
  open({ path, mode = 0o640 }, { settings, report }) {
    mkdirSync(dirname(path), { recursive: true });
    return new FileChannel({
      spec: { kind: 'descriptor', fd: openSync(path, 'a', mode) },
      openSink: (spec) => new DescriptorSink(spec),
      thread: writerThread,
      settings,
      report,
    });
  },
});
