import { closeSync, mkdirSync, openSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { Channel } from '../../delivery/channel.js';
import { about, integer, nonEmptyText, required } from '../../support/schema.js';
import { DescriptorSink, type DescriptorSpec } from '../descriptor-sink.js';
import { defineOutput } from '../output-type.js';
import { writerThread } from '../writer-thread.js';

class FileChannel extends Channel<DescriptorSpec> {
  override close(): void {
    super.close(() => closeSync(this.handle.spec.fd));
  }
}

export const fileOutput = defineOutput({
  options: {
    path: required(about('The file to append to. Missing directories are made.', nonEmptyText)),
    mode: about('Permissions of new files. Default: 0o640.', integer(0, 0o777)),
  },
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
