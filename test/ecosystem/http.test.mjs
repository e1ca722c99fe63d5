import assert from 'node:assert/strict';
import { once } from 'node:events';
import { Agent, createServer, request } from 'node:http';
import { test } from 'node:test';
import express from 'express';
import { accessLog } from 'lastline/http';
import { recording } from './support/recording.mjs';
import { assertUncrossed, listen, orderDesk, postWaves, send } from './support/traffic.mjs';

const UUID = /^[\da-f]{8}-[\da-f-]{27}$/;
const ORDER_LINES = ['received', 'in the queue', 'handled', 'request completed'];

async function serve(t, options = {}, handle = (_request, response) => response.end(), config = {}) {
  const { logger, logs, problems } = recording(config, 'info');
  const access = accessLog({ logger, ...options });
  const server = createServer((req, res) => access(req, res, () => handle(req, res, logger)));
  const port = await listen(t, server);
  /** Sends a request, and returns the answer with its access line. */
  async function ask(settings) {
    logs.clear();
    const answer = await send(port, settings);
    return { ...answer, line: await logs.waitFor(/^request /, { timeout: '30s' }) };
  }
  return { port, logs, problems, ask };
}

async function allCompleted(logs, ids) {
  for (const reqId of ids) await logs.waitFor({ message: 'request completed', fields: { reqId } }, { timeout: '30s' });
}

test('node:http: no id is lost or crossed under 100 concurrent requests whose bodies come as events', async (t) => {
  let handle;
  const { port, logs } = await serve(t, {}, (req, res, logger) => {
    handle ??= orderDesk(logger);
    let body = '';
    req.on('data', (piece) => {
      body += piece;
    });
    req.on('end', () => handle(JSON.parse(body)).then(() => res.end()));
  });
  const ids = await postWaves(port);
  await allCompleted(logs, ids);
  assertUncrossed(logs.records, ids, ORDER_LINES);
});

test('Express: no id is lost or crossed under 100 concurrent requests with bodies', async (t) => {
  const { logger, logs } = recording();
  const handle = orderDesk(logger.named('orders'));
  const app = express().use(accessLog({ logger }), express.json());
  app.post('/orders', async (req, res) => res.json(await handle(req.body)));
  const ids = await postWaves(await listen(t, createServer(app)));
  await allCompleted(logs, ids);
  assertUncrossed(logs.records, ids, ORDER_LINES);
});

test('Express: a mounted router logs the whole path and the address behind a trusted proxy', async (t) => {
  const { logger, logs } = recording();
  const app = express().set('trust proxy', true);
  app.use('/api', accessLog({ logger }), (_req, res) => res.sendStatus(204));
  await send(await listen(t, createServer(app)), { path: '/api/x?y', headers: { 'x-forwarded-for': '192.0.2.7' } });
  const { fields } = await logs.waitFor('request completed', { timeout: '30s' });
  assert.deepEqual(fields.req, { method: 'GET', url: '/api/x', remoteAddress: '192.0.2.7' });
});

test('the access line has no header, query or credentials', async (t) => {
  const { ask } = await serve(t);
  const headers = { authorization: 'Bearer hunter2', cookie: 'session=hunter2' };
  const { line, headers: answered } = await ask({ path: '/a%20b?token=hunter2', headers });
  const { responseTime, ...fields } = line.fields;
  assert.deepEqual(fields, {
    reqId: answered['x-request-id'],
    req: { method: 'GET', url: '/a%20b', remoteAddress: '127.0.0.1' },
    res: { statusCode: 200 },
  });
  assert.ok(responseTime >= 0);
  assert.equal((await ask({ path: 'http://me:hunter2@127.0.0.1/a@b#c' })).line.fields.req.url, 'http://127.0.0.1/a@b');
});

test('an incoming id is kept as text if it is valid, and replaced if not', async (t) => {
  const { ask } = await serve(t);
  for (const id of ['007', '{"level":"fatal"}', '%s%d', '__proto__', 'x'.repeat(128)]) {
    const { line, headers } = await ask({ headers: { 'x-request-id': id } });
    assert.deepEqual([line.fields.reqId, headers['x-request-id']], [id, id]);
  }
  for (const id of ['', 'x'.repeat(129), 'a b', 'a\tb', 'caf\xe9', '\x9b31m', ['one', 'two']]) {
    assert.match((await ask({ headers: { 'x-request-id': id } })).line.fields.reqId, UUID);
  }
});

test('a valid traceparent joins the context, and does not outlive its request', async (t) => {
  const { ask } = await serve(t);
  const agent = new Agent({ keepAlive: true, maxSockets: 1 });
  t.after(() => agent.destroy());
  const [trace, span] = ['0af7651916cd43dd8448eb211c80319c', 'b7ad6b7169203331'];
  const idsFor = async (traceparent) => {
    const { fields } = (await ask({ agent, headers: { traceparent } })).line;
    return [fields.trace_id, fields.parent_id];
  };
  assert.deepEqual(await idsFor(`00-${trace}-${span}-01`), [trace, span]);
  assert.deepEqual(await idsFor(`01-${trace}-${span}-00-more`), [trace, span]);
  const invalid = [
    `00-${trace}-${span}-01-more`,
    `ff-${trace}-${span}-01`,
    `00-${'0'.repeat(32)}-${span}-01`,
    `00-${trace}-${'0'.repeat(16)}-01`,
    `00-${trace.toUpperCase()}-${span}-01`,
    `00-${trace}-${span}`,
  ];
  for (const header of invalid) assert.deepEqual(await idsFor(header), [undefined, undefined], header);
});

test('a failed request is logged at error, after what its flight recorder held', async (t) => {
  const handle = (req, res, logger) => {
    logger.debug('looked up', { url: req.url });
    res.writeHead(Number(req.url.slice(1))).end();
  };
  const { ask, logs } = await serve(t, {}, handle, { flightRecorder: { level: 'debug' } });
  assert.equal((await ask({ path: '/404' })).line.level, 'info');
  logs.assertNotLogged('looked up');
  await ask({ path: '/503' });
  assert.deepEqual(
    logs.records.map(({ level, fields }) => [level, fields.url ?? fields.req.url]),
    [
      ['debug', '/503'],
      ['error', '/503'],
    ],
  );
});

test('a request that the client gives up is logged once, at warn', async (t) => {
  const { port, logs } = await serve(t, {}, (_req, _res, logger) => logger.info('started'));
  const outgoing = request({ host: '127.0.0.1', port, headers: { 'x-request-id': 'gone' } }).end();
  const failed = once(outgoing, 'error');
  await logs.waitFor('started', { timeout: '30s' });
  outgoing.destroy();
  await failed;
  await logs.waitFor(
    { level: 'warn', message: 'request aborted', fields: { reqId: 'gone', res: undefined } },
    { timeout: '30s' },
  );
  assert.equal(logs.records.length, 2);
});

test('options choose the header, the id, the level and more fields', async (t) => {
  const { ask, port, logs } = await serve(t, {
    idHeader: 'X-Trace',
    id: (_req, incoming) => `edge-${incoming}`,
    level: (req) => (req.url === '/health' ? 'silent' : undefined),
    fields: (req) => ({ agent: req.headers['user-agent'] }),
  });
  await send(port, { path: '/health' });
  assert.deepEqual(logs.records, []);
  const { line, headers } = await ask({ headers: { 'x-trace': '7', 'user-agent': 'curl' } });
  assert.deepEqual(
    [line.level, line.fields.reqId, line.fields.agent, headers['x-trace']],
    ['info', 'edge-7', 'curl', 'edge-7'],
  );
});

test('options that fail cost neither the request nor its line', async (t) => {
  const fail = () => assert.fail('broken');
  const { ask, problems } = await serve(t, { id: fail, level: () => 'loud', fields: fail });
  const { status, line } = await ask();
  assert.deepEqual([status, line.level, line.fields.res], [200, 'info', { statusCode: 200 }]);
  assert.match(line.fields.reqId, UUID);
  assert.match(problems.join('\n'), /"id".*broken\n.*"level".*Unknown level "loud".*\n.*"fields".*broken/);
  assert.throws(() => accessLog({ idHedaer: 'x' }), /idHedaer is not a known key.*"idHeader"/);
  assert.throws(() => accessLog({ idHeader: 'a b' }), /expected the name of a header/);
  assert.throws(() => accessLog({ logger: console }), /expected a Lastline logger/);
});
