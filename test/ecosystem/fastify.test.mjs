import assert from 'node:assert/strict';
import { test } from 'node:test';
import Fastify from 'fastify';
import { withContext } from 'lastline';
import { recording } from './support/recording.mjs';
import { assertUncrossed, orderDesk, postWaves, send } from './support/traffic.mjs';

async function start(t, app) {
  await app.listen({ host: '127.0.0.1', port: 0 });
  t.after(() => app.close());
  return app.server.address().port;
}

test('no request id is lost or crossed under 100 concurrent requests with bodies', async (t) => {
  const { logger, logs, problems } = recording({}, 'info');
  const app = Fastify({ loggerInstance: logger, requestIdHeader: 'x-request-id' });
  const handle = orderDesk(logger.named('orders'));
  app.addHook('onRequest', (request, _reply, done) => withContext({ reqId: request.id }, done));
  app.post('/orders', (request) => {
    request.log.info({ bodyId: request.body.id }, 'routed');
    return handle(request.body);
  });
  const ids = await postWaves(await start(t, app));
  await app.close();
  const lines = ['incoming request', 'routed', 'received', 'in the queue', 'handled', 'request completed'];
  assertUncrossed(logs.records, ids, lines);
  assert.deepEqual(problems, []);
});

test('a request is summarised without its query or headers, and an error keeps its causes', async (t) => {
  const { logger, logs } = recording();
  const app = Fastify({ loggerInstance: logger });
  app.get('/pay%s', () => {
    throw new Error('declined', { cause: Object.assign(new Error('no funds'), { code: 'E_FUNDS' }) });
  });
  const headers = { authorization: 'Bearer hunter2', cookie: 'session=hunter2' };
  assert.equal((await send(await start(t, app), { path: '/pay%25s?token=hunter2', headers })).status, 500);
  await logs.waitFor({ message: 'request completed', fields: { res: { statusCode: 500 } } });
  logs.assertLogged({ fields: { req: { method: 'GET', url: '/pay%25s', remoteAddress: '127.0.0.1' } } });
  logs.assertLogged({ level: 'error', message: 'declined', fields: { err: { cause: { code: 'E_FUNDS' } } } });
  assert.doesNotMatch(JSON.stringify(logs.records), /hunter2/);
});

test('the pattern that the manual gives hides the query in the message of a 404', async () => {
  const { logger, logs } = recording({ redact: [/(?<=^Route \S+\?)\S+/] });
  await Fastify({ loggerInstance: logger }).inject('/nowhere?token=hunter2');
  logs.assertLogged('Route GET:/nowhere?[Redacted] not found');
});

test("levels and serializers of routes apply, and the logger's own serializers win", async () => {
  const { logger, logs } = recording({ serializers: { req: (request) => request.url } }, 'info');
  const app = Fastify({ loggerInstance: logger });
  const handler = (request) => {
    request.log.debug({ user: { id: 7, name: 'x' } }, request.url);
    return 'ok';
  };
  app.get('/usual', handler);
  app.get('/quiet', { logLevel: 'silent' }, handler);
  app.get('/loud', { logLevel: 'debug', logSerializers: { user: (user) => user.id } }, handler);
  for (const path of ['/usual?page=2', '/quiet', '/loud']) await app.inject(path);
  assert.deepEqual(
    logs.filter('incoming request').map(({ fields }) => fields.req),
    ['/usual?page=2', '/loud'],
  );
  logs.assertLogged({ level: 'debug' }, { times: 1 });
  logs.assertLogged({ message: '/loud', fields: { user: 7 } });
});
