import { fstatSync, lstatSync, mkdirSync, writeSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { ChannelParts } from '../delivery/channel.js';
import type { LastWrite, ReplayTarget } from '../delivery/journal/dead-ring.js';
import { DurableChannel } from '../delivery/journal/durable-channel.js';
import type { JournalHome } from '../delivery/journal/journal.js';
import { recoverAtStart } from '../delivery/journal/recovery.js';
import { DESCRIPTORS, DescriptorSink, type DescriptorSpec } from './descriptor-sink.js';
import { PAGE } from './file/disk.js';
import { shortHash } from './file/path-template.js';

type Stream = keyof typeof DESCRIPTORS;

class ConsoleReplay extends DescriptorSink implements ReplayTarget {
  /** What a pipe took cannot be known, so the last write is made again, on a fresh line if it may have been cut short. */
  resume({ offset = 0 }: LastWrite): number {
    const stats = fstatSync(this.fd);
    const mayBeTorn = stats.isFile() ? stats.size > 0 && stats.size % PAGE === 0 : offset < 0;
    if (mayBeTorn) writeSync(this.fd, '\n');
    return 0;
  }
}

/** The target for a journal of the console, or only for one of the stream `wanted`. */
export function consoleReplayFor(description: unknown, wanted?: Stream): ReplayTarget | undefined {
  const { type, stream } = description as { type: string; stream: Stream };
  if (type !== 'console' || stream !== (wanted ?? stream)) return undefined;
  return new ConsoleReplay({ kind: 'descriptor', fd: DESCRIPTORS[stream] });
}

/** Anyone may make a directory of this name, so it is used only if it is ours alone. */
function claimDirectory(directory: string): void {
  mkdirSync(directory, { recursive: true, mode: 0o700 });
  const stats = lstatSync(directory);
  if (!stats.isDirectory() || stats.uid !== process.geteuid?.() || (stats.mode & 0o022) !== 0) {
    throw new Error(`${directory} is not this user's alone`);
  }
}

/** All programs share the default directory, so there a journal is named for the script and the working directory. */
function homeOf(stream: Stream, journal: string | undefined): JournalHome {
  const description = { type: 'console', stream };
  if (journal !== undefined) return { prefix: resolve(journal, `.${stream}.`), description };
  const directory = join(process.getBuiltinModule('node:os').tmpdir(), `lastline-${process.geteuid?.()}`);
  const program = shortHash(`${process.cwd()}\0${process.argv[1]}`);
  return { prefix: join(directory, `.${stream}-${program}.`), description, prepare: () => claimDirectory(directory) };
}

export class DurableConsole extends DurableChannel<DescriptorSpec> {
  private readonly stream: Stream;
  private readonly home: JournalHome;

  constructor(parts: ChannelParts<DescriptorSpec, DescriptorSink>, stream: Stream, journal: string | undefined) {
    const home = homeOf(stream, journal);
    super(parts, home);
    this.stream = stream;
    this.home = home;
  }

  start(): void {
    this.keepJournal(Date.now());
    // Without a journal of our own, the directory is not known to be safe to read.
    if (this.home.prepare !== undefined && this.stats().note !== undefined) return;
    recoverAtStart(this.home.prefix, (description) => consoleReplayFor(description, this.stream), this.report);
  }
}
