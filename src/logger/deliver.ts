import type { Format } from '../format/format.js';
import { JsonFormat } from '../format/json/json-format.js';
import { frozen } from '../format/snapshot.js';
import type { Output } from '../outputs/output.js';
import type { Entry } from '../record/entry.js';
import { Line } from '../support/line.js';
import { messageOf } from '../support/problem.js';

/** How far logging that is caused by logging may go: a custom output that logs would otherwise never end. */
const MAX_NESTING = 3;

export interface Step {
  readonly output: Output;
  /** Undefined when the line of the step before is used again. */
  readonly format: Format | undefined;
}

interface Waiting {
  readonly steps: readonly Step[];
  readonly entry: Entry;
  readonly nesting: number;
}

const line = new Line();
const waiting: Waiting[] = [];
const failedFormats = new WeakSet<Format>();
const loopingOutputs = new WeakSet<Output>();
let isBusy = false;
let nesting = 0;

/**
 * Formats and writes one record. There is one line, and it may lie half built in a ring, so a record that is logged
 * meanwhile (by a getter, an output or `onError`) is copied and waits its turn.
 */
export function deliver(steps: readonly Step[], entry: Entry): void {
  if (isBusy) {
    postpone(steps, entry);
    return;
  }
  isBusy = true;
  try {
    follow(steps, entry);
    if (waiting.length > 0) deliverWaiting();
  } finally {
    isBusy = false;
  }
}

/** True inside an output's `write`, and inside whatever else a record's delivery calls. */
export function isDelivering(): boolean {
  return isBusy;
}

/** Records that are logged during `work` are written after it. */
export function holdingRecords(work: () => void): void {
  const wasBusy = isBusy;
  isBusy = true;
  try {
    work();
    if (!wasBusy) deliverWaiting();
  } finally {
    isBusy = wasBusy;
  }
}

/** The process is exiting, perhaps from the middle of a delivery that will never go on. */
export function resumeDelivery(): void {
  isBusy = false;
  holdingRecords(() => {});
}

function follow(steps: readonly Step[], entry: Entry): void {
  for (let index = 0; index < steps.length; index++) {
    const { output, format } = steps[index];
    if (format !== undefined) {
      const { writer } = output;
      if (writer.claim === undefined) line.reset();
      else writer.claim(line);
      try {
        format.encode(line, entry);
      } catch (error) {
        encodeInstead(entry, format, output, error);
      }
    }
    output.write(line, entry);
  }
}

/** A format that fails must not lose the record. */
function encodeInstead(entry: Entry, format: Format, output: Output, error: unknown): void {
  const plain = new JsonFormat({ color: false, isRemote: false });
  try {
    line.rewind(0);
    plain.encode(line, entry);
  } catch {
    entry.callFields = { '[Unreadable]': messageOf(error) };
    line.rewind(0);
    plain.encode(line, entry);
  }
  if (failedFormats.has(format)) return;
  failedFormats.add(format);
  output.report(`could not format a record, and wrote it as JSON: ${messageOf(error)}`, error);
}

function postpone(steps: readonly Step[], entry: Entry): void {
  if (nesting >= MAX_NESTING) {
    for (const { output } of steps) {
      output.countDrop();
      if (loopingOutputs.has(output)) continue;
      loopingOutputs.add(output);
      output.report('is dropping records that are logged, in a loop, by the writing of other records');
    }
    return;
  }
  nesting++;
  try {
    waiting.push({ steps, entry: frozen(entry), nesting });
  } finally {
    nesting--;
  }
}

function deliverWaiting(): void {
  try {
    for (let next = waiting.shift(); next !== undefined; next = waiting.shift()) {
      nesting = next.nesting;
      follow(next.steps, next.entry);
    }
  } finally {
    nesting = 0;
  }
}
