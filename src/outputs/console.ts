import { fstatSync } from 'node:fs';
import { Channel } from '../delivery/channel.js';
import { about, oneOf } from '../support/schema.js';
import { DescriptorSink, type DescriptorSpec } from './descriptor-sink.js';
import { defineOutput } from './output-type.js';
import { writerThread } from './writer-thread.js';

const DESCRIPTORS = { stdout: 1, stderr: 2 };

function isTerminal(fd: number): boolean {
  try {
    // The first test spares a program that writes to a pipe or a file from loading `tty`.
    return fstatSync(fd).isCharacterDevice() && process.getBuiltinModule('node:tty').isatty(fd);
  } catch {
    return false;
  }
}

export const consoleOutput = defineOutput({
  options: { stream: about('Default: stdout.', oneOf(['stdout', 'stderr'])) },
  destination: ({ stream = 'stdout' }) => stream,
  isTerminal: ({ stream = 'stdout' }) => isTerminal(DESCRIPTORS[stream]),
  open({ stream = 'stdout' }, { settings, report }) {
    // Node makes a pipe non-blocking when its stream is first touched. A thread stuck in a write would hold up the exit.
    const unblock = (): void => void process[stream];
    if (settings.overflow === 'drop') unblock();
    return new Channel<DescriptorSpec>({
      spec: { kind: 'descriptor', fd: DESCRIPTORS[stream] },
      openSink: (spec) => new DescriptorSink(spec),
      thread: writerThread,
      beforeThread: unblock,
      settings,
      report,
    });
  },
});
