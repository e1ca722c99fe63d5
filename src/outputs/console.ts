import { fstatSync } from 'node:fs';
import { Channel, type ChannelParts } from '../delivery/channel.js';
import { journalOption } from '../delivery/settings.js';
import { about, oneOf } from '../support/schema.js';
import { DESCRIPTORS, DescriptorSink, type DescriptorSpec } from './descriptor-sink.js';
import { defineOutput } from './output-type.js';
import { writerThread } from './writer-thread.js';

// Journals come with the file output's code, which is loaded on first use.
const files = (): typeof import('./file/file-output.js') => require('./file/file-output.js');

function isTerminal(fd: number): boolean {
  try {
    // The first test spares a program that writes to a pipe or a file from loading `tty`.
    return fstatSync(fd).isCharacterDevice() && process.getBuiltinModule('node:tty').isatty(fd);
  } catch {
    return false;
  }
}

export const consoleOutput = defineOutput({
  options: { stream: about('Default: stdout.', oneOf(['stdout', 'stderr'])), journal: journalOption },
  destination: ({ stream = 'stdout' }) => stream,
  isTerminal: ({ stream = 'stdout' }) => isTerminal(DESCRIPTORS[stream]),
  open({ stream = 'stdout', journal }, { settings, report }) {
    // Node makes a pipe non-blocking when its stream is first touched. A thread stuck in a write would hold up the exit.
    const unblock = (): void => void process[stream];
    if (settings.overflow === 'drop') unblock();
    const parts: ChannelParts<DescriptorSpec, DescriptorSink> = {
      spec: { kind: 'descriptor', fd: DESCRIPTORS[stream] },
      openSink: (spec) => new DescriptorSink(spec),
      thread: writerThread,
      beforeThread: unblock,
      settings,
      report,
    };
    return settings.delivery === 'durable' ? new (files().DurableConsole)(parts, stream, journal) : new Channel(parts);
  },
});
