import assert from 'node:assert/strict';
import { once } from 'node:events';
import { hostname } from 'node:os';
import { test } from 'node:test';
import expressPouchdb from 'express-pouchdb';
import memoryAdapter from 'pouchdb-adapter-memory';
import PouchDB from 'pouchdb-core';
import { httpServer, range, remoteLogger, runChild, serverDirectory } from './harness.mjs';

const Memory = PouchDB.plugin(memoryAdapter).defaults({ adapter: 'memory' });
const app = expressPouchdb(Memory, { mode: 'minimumForPouchDB', inMemoryConfig: true });

async function startCouch(t, name) {
  const server = app.listen(0, '127.0.0.1');
  await once(server, 'listening');
  t.after(() => server.close().closeAllConnections());
  const base = `http://127.0.0.1:${server.address().port}`;
  const documents = async () => {
    const { rows } = await (await fetch(`${base}/${name}/_all_docs?include_docs=true`)).json();
    return rows.map(({ doc }) => doc);
  };
  return { base, url: `${base}/${name}`, documents };
}

test('records become documents, in the order of their ids, in a database made for them', async (t) => {
  const couch = await startCouch(t, 'plain');
  const { log, problems } = remoteLogger(t, { type: 'couchdb', url: couch.url });
  for (const n of range(700)) log.info('paid é', { n });
  await log.flush();
  const documents = await couch.documents();
  assert.deepEqual(
    documents.map(({ n }) => n),
    range(700),
  );
  const { _id, _rev, time, ...rest } = documents[0];
  assert.match(_id, /^[\da-f]{8}-[\da-f]{4}-7[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/);
  assert.deepEqual(rest, { level: 'info', host: hostname(), pid: process.pid, threadId: 0, msg: 'paid é', n: 0 });
  assert.deepEqual(problems, []);
});

test("a caller's field cannot choose the id, delete a document or have the batch refused", async (t) => {
  const couch = await startCouch(t, 'reserved');
  const { log } = remoteLogger(t, { type: 'couchdb', url: couch.url });
  log.info('a', { _id: '_design/x', _deleted: true, level: 'mine', field_id: 1, inner: { _id: 2 } });
  await log.flush();
  const [{ fieldfield_id, field_id, field_deleted, field_level, inner }] = await couch.documents();
  assert.deepEqual(
    [fieldfield_id, field_id, field_deleted, field_level, inner],
    ['_design/x', 1, true, 'mine', { _id: 2 }],
  );
});

test('a batch that was stored but never acknowledged is not stored twice', async (t) => {
  const couch = await startCouch(t, 'retried');
  await fetch(couch.url, { method: 'PUT' });
  const proxy = await httpServer(t, {
    async answer({ url, text }, index) {
      const headers = { 'content-type': 'application/json' };
      const response = await fetch(couch.base + url, { method: 'POST', body: text, headers });
      const body = await response.json();
      return ['reset', { status: 503 }, { status: 429 }, { status: 401 }][index] ?? { status: response.status, body };
    },
  });
  const { log, stats } = remoteLogger(t, { type: 'couchdb', url: `${proxy.url}/retried` });
  for (const n of range(50)) log.info('once', { n });
  await log.flush();
  assert.deepEqual(
    (await couch.documents()).map(({ n }) => n),
    range(50),
  );
  assert.deepEqual(stats(), { written: 50, queued: 0, dropped: 0, failed: 0 });
});

test('ids outlast a restart in the spool, so what was stored but never acknowledged is stored once', async (t) => {
  const couch = await startCouch(t, 'restarted');
  await fetch(couch.url, { method: 'PUT' });
  const proxy = await httpServer(t, {
    async answer({ url, text }) {
      await fetch(couch.base + url, { method: 'POST', body: text, headers: { 'content-type': 'application/json' } });
      return { status: 503 };
    },
  });
  const output = { type: 'couchdb', url: `${proxy.url}/restarted`, spool: serverDirectory() };
  await runChild({ outputs: [output] }, 'for (let n = 0; n < 600; n++) log.info("once", { n }); process.exit()');
  assert.notDeepEqual(await couch.documents(), []);
  await remoteLogger(t, { ...output, url: couch.url }).log.flush();
  assert.deepEqual(
    (await couch.documents()).map(({ n }) => n),
    range(600),
  );
});

test('400, 413 and a forbidden document lose only what they must', async (t) => {
  const server = await httpServer(t, {
    answer({ json: { docs } }) {
      if (docs.some(({ msg }) => msg === 'malformed')) return { status: 400 };
      if (docs.some(({ msg }) => msg === 'huge')) return { status: 413 };
      return {
        status: 201,
        body: docs.map(({ msg }) => (msg === 'rude' ? { error: 'forbidden', reason: 'no' } : { ok: true })),
      };
    },
  });
  const { log, stats } = remoteLogger(t, { type: 'couchdb', url: `${server.url}/logs` });
  log.info('malformed');
  await log.flush();
  for (const message of ['a', 'huge', 'rude', 'b']) log.info(message);
  await log.flush();
  assert.deepEqual(stats(), { written: 2, queued: 0, dropped: 0, failed: 3 });
});
