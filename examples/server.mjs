// A small web server with an access log and an error log. It sends itself a few requests, and ends.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { log, withContext } from 'lastline';

const directory = mkdtempSync(join(tmpdir(), 'lastline-example-'));
const accessLog = join(directory, 'access.log');
const errorLog = join(directory, 'error.log');

// A page is logged at info, a 404 at warn and a probe at error, and each output says which levels it takes.
log.configure({
  outputs: [
    { type: 'file', path: accessLog, level: ['info', 'error'] },
    { type: 'file', path: errorLog, level: 'warn' },
    { type: 'console', level: 'error', format: 'pretty' },
  ],
});

const PAGES = new Map([
  ['/', 'Welcome'],
  ['/about', 'About us'],
]);

async function loadPage(url) {
  await nextTurn(); // as a database would
  return PAGES.get(url);
}

async function respond({ method, url }, response) {
  if (url.startsWith('/.git/')) {
    log.error('probe for the repository', { method, url, status: 403 });
    return response.writeHead(403).end('Forbidden');
  }
  const page = await loadPage(url);
  if (page === undefined) {
    log.warn('not found', { method, url, status: 404 });
    return response.writeHead(404).end('Not found');
  }
  log.info('page served', { method, url, status: 200 });
  response.end(page);
}

const server = createServer((request, response) => {
  const requestId = randomUUID().slice(0, 8);
  response.setHeader('x-request-id', requestId);
  // Every line logged for this request carries its id, across awaits.
  withContext({ requestId }, () => respond(request, response));
});

await once(server.listen(0, '127.0.0.1'), 'listening');
const origin = `http://127.0.0.1:${server.address().port}`;
console.log(`Listening on ${origin}\n`);

async function visit(url) {
  const response = await fetch(origin + url);
  await response.text();
  return `GET ${url} → ${response.status}, request ${response.headers.get('x-request-id')}`;
}

const visits = await Promise.all(['/', '/about', '/missing.png', '/.git/', '/old/page'].map(visit));
server.close();
await log.close();

console.log(`\n${visits.join('\n')}`);
console.log(`\nAccess log: ${accessLog}\n${readFileSync(accessLog, 'utf8')}`);
console.log(`Error log: ${errorLog}\n${readFileSync(errorLog, 'utf8')}`);
