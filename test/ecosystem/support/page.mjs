import assert from 'node:assert/strict';

/** Checks the text that fixtures/page leaves in its document. */
export function assertPage(text) {
  const [, report] = /report:(.*):end/.exec(text) ?? assert.fail(`The page did not finish: ${text}`);
  const fields = { from: 'child', app: 'web', user: 1, login: { Password: '[Redacted]' } };
  assert.deepEqual(JSON.parse(decodeURIComponent(report)), [
    ['info', '%s', '100%s', { order: 7 }],
    ['error', 'failed', 'RangeError: no stock'],
    ['warn', 'lastline: the browser build ignores outputs'],
    ['debug', '[%s] %s', 'shop.cart', 'sent [Redacted]', fields],
    ['warn', '%s', 'a   |002.5'],
  ]);
}
