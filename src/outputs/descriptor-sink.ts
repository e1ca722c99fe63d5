import { fstatSync, writeSync } from 'node:fs';
import type { Batch, Sink } from '../delivery/sink.js';
import { codeOf } from '../support/problem.js';

/** A write up to this size is never mixed with another process's. POSIX promises only the smaller figure. */
const PIPE_BUF = process.platform === 'linux' ? 4096 : 512;

export const DESCRIPTORS = { stdout: 1, stderr: 2 };

export interface DescriptorSpec {
  readonly kind: 'descriptor';
  readonly fd: number;
}

export function isPipe(fd: number): boolean {
  try {
    const stats = fstatSync(fd);
    return stats.isFIFO() || stats.isSocket();
  } catch {
    return false;
  }
}

/** Writes the first `count` records of a batch, or part of them. Returns the bytes taken: 0 if the reader is behind. */
export function writeRecords(fd: number, batch: Batch, count: number): number {
  try {
    return writeSync(fd, batch.bytes, batch.start, batch.endOf(count - 1) - batch.start);
  } catch (error) {
    if (codeOf(error) === 'EAGAIN' || codeOf(error) === 'EINTR') return 0;
    throw error;
  }
}

/** As many records as one write to a pipe keeps together, and at least one. */
export function countForPipe(batch: Batch): number {
  return Math.max(1, batch.countWithin(PIPE_BUF));
}

/** A descriptor that someone else opened and will close. */
export class DescriptorSink implements Sink {
  protected readonly fd: number;
  private readonly isPipe: boolean;

  constructor({ fd }: DescriptorSpec) {
    this.fd = fd;
    this.isPipe = isPipe(fd);
  }

  write(batch: Batch): number {
    return writeRecords(this.fd, batch, this.isPipe ? countForPipe(batch) : batch.count);
  }
}
