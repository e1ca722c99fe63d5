import { closeSync, openSync, writeSync } from 'node:fs';

const START = Date.UTC(2024, 2, 7, 9);
const STACK = [
  'TimeoutError: no answer from the bank',
  'charge (/srv/shop/src/payments.js:42:11)',
  'async checkout (/srv/shop/src/orders.js:88:5)',
  'async Object.handler (/srv/shop/node_modules/fastify/lib/handle-request.js:137:9)',
].join('\n    at ');

function record(index) {
  const head = { time: START + index * 7, pid: 4821, hostname: 'web1' };
  const requestId = `req-${index.toString(36)}`;
  if (index % 50 === 0) {
    const err = { type: 'TimeoutError', message: 'no answer from the bank', stack: STACK };
    return { level: 50, ...head, name: 'shop.pay', requestId, err, msg: 'payment failed' };
  }
  if (index % 3 === 0) return { level: 20, ...head, name: 'shop.db', requestId, msg: `query took ${index % 97} ms` };
  const req = { method: 'GET', url: `/orders/${index % 9973}`, remoteAddress: '10.0.3.17' };
  return { level: 30, ...head, name: 'http', requestId, req, status: 200, ms: (index % 500) / 10, msg: 'request done' };
}

/** Writes a web service's log as pino would, until it has `lines` lines or `bytes` bytes. Returns the lines. */
export function writeSampleLog(path, { lines = Number.POSITIVE_INFINITY, bytes = Number.POSITIVE_INFINITY }) {
  const file = openSync(path, 'w');
  let index = 0;
  for (let written = 0; index < lines && written < bytes; ) {
    let text = '';
    for (const end = Math.min(index + 1000, lines); index < end; index++) text += `${JSON.stringify(record(index))}\n`;
    written += writeSync(file, text);
  }
  closeSync(file);
  return index;
}
