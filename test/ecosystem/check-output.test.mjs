import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { checkOutput } from 'lastline/testing';
import { scratch } from './support/project.mjs';

/** An output that batches, with some of its hooks replaced. */
const batching =
  (flaws = () => {}) =>
  () => {
    const [batch, stored] = [[], []];
    const output = {
      type: 'custom',
      write: (line) => batch.push(line),
      flush: async () => stored.push(...batch.splice(0)),
      ...flaws({ batch, stored }),
    };
    return { output, read: async () => stored };
  };

test('a sound custom output passes, and so does a built-in one', async () => {
  await checkOutput(batching());
  await checkOutput(() => {
    const path = join(scratch(), 'out.log');
    return { output: { type: 'file', path }, read: () => readFileSync(path, 'utf8') };
  });
});

const FLAWS = {
  'has no flush': [() => ({ flush: undefined }), /close delivers what is still waiting: "last-0-end" is missing/],
  'keeps its batch': [({ batch, stored }) => ({ flush: () => stored.push(...batch) }), /after a flush.*more than once/],
  'reverses its batch': [({ batch }) => ({ write: (line) => batch.unshift(line) }), /in order: .* came before/],
  'cuts long lines': [({ batch }) => ({ write: (line) => batch.push(line.slice(0, 4096)) }), /arrives whole: "long-/],
  'throws at a level': [
    ({ batch }) => ({
      write: (line, { level }) => (level === 'fine' ? assert.fail('no such level') : batch.push(line)),
    }),
    /rules:\n {2}every level is taken.*no such level[^\n]*$/,
  ],
  'empties its batch late': [
    ({ batch, stored }) => ({
      async flush() {
        stored.push(...batch);
        await null;
        batch.length = 0;
      },
    }),
    /rules:\n {2}flushes that overlap[^\n]*$/,
  ],
};

for (const [name, [flaws, message]] of Object.entries(FLAWS)) {
  test(`an output that ${name} is told which rule it breaks`, () =>
    assert.rejects(checkOutput(batching(flaws)), { message }));
}

test('a function that returns no output is refused', () =>
  assert.rejects(
    checkOutput(() => ({})),
    /\{ output, read \}/,
  ));
