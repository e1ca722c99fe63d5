import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { apiReport, REPORT } from './api-report.mjs';

const ADVICE = `The public API has changed. If that is meant, run \`npm run api\` (which is \`node test/ecosystem/api-report.mjs\`) and commit docs/api-report.md.`;

test('the public API is as docs/api-report.md says', () => {
  const actual = apiReport().split('\n');
  const recorded = readFileSync(REPORT, 'utf8').split(/\r?\n/);
  const at = [...actual, undefined].findIndex((line, index) => line !== recorded[index]);
  assert.ok(at === -1, `${ADVICE}\nThe first difference, at line ${at + 1}:\n- ${recorded[at]}\n+ ${actual[at]}`);
});
