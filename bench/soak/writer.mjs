// One of the soak's programs. It logs numbered lines and reloads its config until it is killed or told to stop.
import { readdirSync, writeSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { createLogger } from 'lastline';
import { seeded } from './random.mjs';

const { id, delivery, outputs, seed } = JSON.parse(process.argv[2]);
const between = seeded(seed);
const tell = (news) => writeSync(3, `${JSON.stringify(news)}\n`);

/** Sizes and `flushEvery` vary so that writers are closed and opened anew. A steady output keeps its counts. */
function someConfig() {
  const varied = ({ isSteady, ...output }) => {
    if (output.type === 'socket') return { ...output, flushEvery: between(1, 2) * 20 };
    return {
      ...output,
      delivery,
      rotate: { size: (isSteady ? 1 : between(1, 2)) * 500_000, compress: 'gzip', keep: 100_000 },
    };
  };
  return {
    level: between(0, 1) === 0 ? 'info' : 'debug',
    fields: { writer: id },
    redact: between(0, 1) === 0 ? [] : ['token'],
    outputs: outputs.map(varied),
    exitTimeout: '20s',
    onError: ({ message, code, output }) => tell({ problem: { message, code, output } }),
  };
}

const log = createLogger(someConfig());
let logged = 0;
let isStopping = false;

function logBatch(count) {
  const began = Date.now();
  const child = log.child({ batch: began });
  for (const end = logged + count; logged < end; logged++) {
    // Now and then a key that has not been seen before, to show that caches are bounded.
    const fields = { n: logged, token: 'secret', [logged % 50 === 0 ? `key${logged}` : 'city']: 'Zürich 東京' };
    child[logged % 5000 === 4999 ? 'error' : 'info']('order paid', fields);
  }
  tell({ batch: { began, ended: Date.now(), upTo: logged } });
}

function sample() {
  globalThis.gc();
  const { rss, heapUsed } = process.memoryUsage();
  tell({ sample: { rss, heap: heapUsed, descriptors: readdirSync('/dev/fd').length } });
}

function reload() {
  log.configure(someConfig());
  tell({ reloaded: true });
}

const timers = [setInterval(sample, 1000), setInterval(reload, between(2000, 4000))];
process.stdin.resume().on('end', () => {
  isStopping = true;
});

// Mostly just above the rate at which the default delivery turns to its thread, with bursts and pauses.
while (!isStopping) {
  logBatch(between(0, 499) === 0 ? 5000 : between(10, 30));
  await sleep(between(0, 499) === 0 ? 500 : 5);
}
timers.forEach(clearInterval);
await log.flush();
await log.close();
tell({ stats: log.stats() });
