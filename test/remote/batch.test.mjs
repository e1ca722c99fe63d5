import assert from 'node:assert/strict';
import { hostname } from 'node:os';
import { test } from 'node:test';
import { range, remoteLogger, runChild, serverDirectory } from './harness.mjs';

/** A child's code that adds a batch output, since a function cannot travel as JSON. */
const withBatch = (write, more = {}) =>
  `log.configure((old) => ({ ...old, outputs: [{ type: 'batch', write: ${write}, ...${JSON.stringify(more)} }] }));`;
const PRINT =
  'async (records) => { await new Promise((r) => setTimeout(r, 5)); for (const r of records) console.log(r.message); }';

test('the function is handed redacted records with ids, in batches, and never during a log call', async (t) => {
  const batches = [];
  const { log } = remoteLogger(
    t,
    { type: 'batch', records: 2, write: (records) => batches.push(records) },
    { redact: ['pin'] },
  );
  for (const n of range(5))
    log.named('shop').emit({ level: 'warn', message: 'paid', time: 5, fields: { n, pin: 1234, id: 1 } });
  assert.deepEqual(batches, []);
  await log.flush();
  assert.deepEqual(
    batches.map((batch) => batch.map(({ fields }) => fields.n)),
    [[0, 1], [2, 3], [4]],
  );
  const { id, fields, ...rest } = batches[0][0];
  const origin = { host: hostname(), pid: process.pid, threadId: 0 };
  assert.deepEqual(rest, { level: 'warn', message: 'paid', time: 5, name: 'shop', ...origin });
  assert.notEqual(fields.pin, 1234);
  assert.equal(new Set(batches.flat().map((record) => record.id)).size, 5);
});

test('a throw or a hang is tried again with the same ids', async (t) => {
  const attempts = [];
  const write = (records, { signal }) => {
    const count = attempts.push({ ids: records.map(({ id }) => id), signal });
    if (count === 1) throw new Error('down');
    return count === 2 ? new Promise(() => {}) : undefined;
  };
  const { log, stats, told } = remoteLogger(t, { type: 'batch', write, timeout: 50 });
  log.info('a');
  await log.flush();
  assert.deepEqual(
    attempts.map(({ ids }) => ids),
    Array(3).fill(attempts[0].ids),
  );
  assert.deepEqual(
    attempts.map(({ signal }) => signal.aborted),
    [false, true, false],
  );
  assert.equal(stats().written, 1);
  assert.match(told(), /keep trying: down\n.*no answer within 50 ms$/);
});

test('an error that is not retryable loses only the record that causes it', async (t) => {
  const stored = [];
  const write = async (records) => {
    if (records.some(({ message }) => message === '13'))
      throw Object.assign(new Error('unlucky'), { retryable: false });
    stored.push(...records.map(({ message }) => Number(message)));
  };
  const { log, stats } = remoteLogger(t, { type: 'batch', write });
  for (const n of range(40)) log.info(String(n));
  await log.flush();
  assert.deepEqual(stored, [...range(13), ...range(26, 14)]);
  assert.equal(stats().failed, 1);
});

test('a loop that outruns the buffer loses nothing with a spool', async (t) => {
  const stored = [];
  const write = (records) => stored.push(...records.map(({ fields }) => fields.n));
  const { log } = remoteLogger(t, { type: 'batch', write, buffer: '16KB', spool: serverDirectory() });
  for (const n of range(5000)) log.info('paid', { n });
  await log.flush();
  assert.deepEqual(stored, range(5000));
});

test('a natural end delivers, even if the function itself logs', async () => {
  const quiet = await runChild({}, `${withBatch(PRINT, { flushEvery: '1h' })} log.info('last');`);
  assert.deepEqual([quiet.code, quiet.stdout, quiet.stderr], [0, 'last\n', '']);
  const noisy = await runChild({}, `${withBatch('() => log.info("stored")')} log.info('first');`);
  assert.equal(noisy.code, 0);
});

test('what a function that never answers was given goes to stderr', async () => {
  const { code, stderr } = await runChild(
    { exitTimeout: 100 },
    `${withBatch('() => new Promise(() => {})')} log.info('last');`,
  );
  assert.equal(code, 0);
  assert.equal(JSON.parse(stderr.split('\n')[0]).message, 'last');
});

test('at process.exit records go to the spool, and the next run delivers them', async () => {
  const setUp = withBatch(PRINT, { spool: serverDirectory() });
  const first = await runChild({}, `${setUp} log.info('a'); process.on('exit', () => log.info('b')); process.exit(3);`);
  assert.deepEqual([first.code, first.stdout, first.stderr], [3, '', '']);
  assert.equal((await runChild({}, setUp)).stdout, 'a\nb\n');
});

test('records that are logged with the stack almost full hold up no others', async () => {
  const body = `${withBatch(PRINT)}
    log.info('first', { a: { b: 1 } });
    let left = 3000;
    const dive = () => {
      try { dive(); } catch {}
      if (left-- > 0) log.info('deep', { a: { b: 1 } });
    };
    dive();
    log.info('last');`;
  const { stdout } = await runChild({ exitTimeout: '10s' }, body);
  assert.match(stdout, /^first\n(deep\n)*last\n$/);
});
