// Not a logger: for each call it reads the clock and copies a line made beforehand, and it writes in batches.
import { closeSync, openSync, writeSync } from 'node:fs';
import { hostname } from 'node:os';

const READY_LINES = 1024;
const BATCH = 64 * 1024;

const showErrors = (_, value) =>
  value instanceof Error ? { type: value.name, message: value.message, stack: value.stack, ...value } : value;

const everyCall = (call) => ({ root: {}, say: call, info: call, warn: call, child: (_, fields) => fields });

function readyLines(workload) {
  const head = { level: 30, time: Date.now(), pid: process.pid, hostname: hostname() };
  const lines = [];
  const collect = (bound, msg, fields) =>
    lines.push(Buffer.from(`${JSON.stringify({ ...head, ...bound, ...fields, msg }, showErrors)}\n`));
  workload.start(everyCall(collect))(0, READY_LINES);
  return lines;
}

export function floor({ path, workload }) {
  const lines = readyLines(workload);
  const file = openSync(path, 'a');
  const batch = Buffer.alloc(BATCH);
  const clock = new Float64Array(1);
  let used = 0;
  let next = 0;

  function writeBatch() {
    writeSync(file, batch, 0, used);
    used = 0;
  }

  function copyLine() {
    clock[0] = Date.now();
    const line = lines[next++ % READY_LINES];
    if (used + line.length > BATCH) writeBatch();
    batch.set(line, used);
    used += line.length;
  }

  return {
    ...everyCall(copyLine),
    close() {
      writeBatch();
      closeSync(file);
    },
  };
}
