import assert from 'node:assert/strict';
import { AsyncResource } from 'node:async_hooks';
import { once } from 'node:events';
import { Agent, request } from 'node:http';
import { setImmediate as nextTurn } from 'node:timers/promises';

/** Starts a server on loopback for the length of a test, and returns its port. */
export async function listen(t, server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.after(() => server.close().closeAllConnections());
  return server.address().port;
}

/** Sends a body in pieces, a turn apart, so that the server gets it in several events. */
export async function send(port, { pieces = [], ...options } = {}) {
  const outgoing = request({ host: '127.0.0.1', port, ...options });
  const answered = once(outgoing, 'response');
  for (const piece of pieces) {
    outgoing.write(piece);
    await nextTurn();
  }
  outgoing.end();
  const [response] = await answered;
  return { status: response.statusCode, headers: response.headers, body: (await response.toArray()).join('') };
}

const WAVE = 100;

/** Two waves of 100 concurrent POSTs, the second on the connections of the first. Each body repeats its request's id. */
export async function postWaves(port) {
  const agent = new Agent({ keepAlive: true });
  const ids = [];
  for (const wave of ['a', 'b']) {
    const posts = Array.from({ length: WAVE }, async (_, index) => {
      const id = `${wave}-${index}`;
      const headers = { 'content-type': 'application/json', 'x-request-id': id };
      const pieces = [`{"id":"${id}",`, `"filler":"${'x'.repeat(20_000)}`, '"}'];
      const { status } = await send(port, { agent, method: 'POST', path: '/orders', headers, pieces });
      assert.ok(status < 300, `${id} was answered with ${status}`);
      ids.push(id);
    });
    await Promise.all(posts);
  }
  agent.destroy();
  return ids;
}

/** A handler's work. It holds each request until the whole wave is in, then passes them through a queue of one. */
export function orderDesk(logger) {
  const waiting = [];
  const next = () => waiting.shift()?.();
  return async ({ id }) => {
    logger.info('received', { bodyId: id });
    await new Promise((resolve) => {
      const turn = AsyncResource.bind(() => {
        logger.info('in the queue', { bodyId: id });
        resolve();
      });
      if (waiting.push(turn) === WAVE) next();
    });
    await nextTurn();
    logger.info('handled', { bodyId: id });
    next();
    return { id };
  };
}

/** Checks that every request has each of these lines once, in order, under its own id. */
export function assertUncrossed(records, ids, messages) {
  assert.equal(ids.length, 2 * WAVE);
  for (const { fields } of records) if ('bodyId' in fields) assert.equal(fields.reqId, fields.bodyId);
  for (const id of ids) {
    const own = records.filter(({ fields }) => fields.reqId === id).map(({ message }) => message);
    assert.deepEqual(own, messages, `the lines of ${id}`);
  }
}
