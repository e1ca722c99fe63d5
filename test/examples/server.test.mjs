import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const EXAMPLE = fileURLToPath(new URL('../../examples/server.mjs', import.meta.url));

test('the example sends pages to the access log, 404s to the error log, and a probe to both and the console', async (t) => {
  const { stdout, stderr } = await promisify(execFile)(process.execPath, [EXAMPLE], { timeout: 60_000 });
  const [accessLog, errorLog] = [/^Access log: (.+)$/m, /^Error log: (.+)$/m].map((line) => line.exec(stdout)[1]);
  t.after(() => rmSync(dirname(accessLog), { recursive: true }));
  assert.equal(stderr, '');
  assert.match(stdout, /^Listening on http:\/\/127\.0\.0\.1:\d+$/m);

  const visits = [...stdout.matchAll(/^GET (\S+) → (\d+), request (\w+)$/gm)];
  const ids = new Map(visits.map(([, url, , requestId]) => [url, requestId]));
  assert.equal(new Set(ids.values()).size, 5);

  function logged(path) {
    const records = readFileSync(path, 'utf8')
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line));
    for (const { url, requestId } of records) assert.equal(requestId, ids.get(url));
    return records.map(({ url, status }) => `${url} ${status}`).sort();
  }
  assert.deepEqual(logged(accessLog), ['/ 200', '/.git/ 403', '/about 200']);
  assert.deepEqual(logged(errorLog), ['/.git/ 403', '/missing.png 404', '/old/page 404']);

  const onConsole = stdout.slice(stdout.indexOf('\n'), stdout.indexOf('\nGET / →')).trim();
  assert.match(onConsole, new RegExp(`^.*probe for the repository.*${ids.get('/.git/')}.*$`));
});
