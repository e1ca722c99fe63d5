// Compiles the ```ts samples of the manual. For some pages only: `node test/ecosystem/samples.test.mjs config README`.
import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { entryPoints, ROOT, run, scratch, tool } from './support/project.mjs';

const filters = process.argv.slice(2);
const docs = readdirSync(join(ROOT, 'docs'), { recursive: true }).map((name) => `docs/${name}`);
const pages = ['README.md', ...docs]
  .filter((page) => page.endsWith('.md') && existsSync(join(ROOT, page)))
  .filter((page) => filters.length === 0 || filters.some((filter) => page.includes(filter)));

/** Each sample starts on the line that it has in its page, so that the compiler's positions are the page's. */
function samplesOf(page) {
  const text = readFileSync(join(ROOT, page), 'utf8');
  return [...text.matchAll(/^( *)```(?:ts|typescript)\b.*\n([\s\S]*?)^\1```/gm)].map((match, index) => [
    `${page}.${index}.mts`,
    '\n'.repeat(text.slice(0, match.index).split('\n').length) + match[2],
  ]);
}

test('the samples in the manual compile', async () => {
  const samples = Object.fromEntries(pages.flatMap(samplesOf));
  assert.notDeepEqual(samples, {}, `No page that matches "${filters.join(' ')}" has a sample`);
  const config = {
    compilerOptions: {
      target: 'es2023',
      lib: ['es2024', 'esnext.disposable'],
      module: 'nodenext',
      types: ['node'],
      strict: true,
      noEmit: true,
      skipLibCheck: true,
      experimentalDecorators: true,
      useDefineForClassFields: false,
      paths: Object.fromEntries(entryPoints().map(({ name, source }) => [name, [source]])),
    },
    files: [...Object.keys(samples), join(ROOT, 'src/support/build.d.ts')],
  };
  const cwd = scratch({ ...samples, 'tsconfig.json': JSON.stringify(config) });
  symlinkSync(join(ROOT, 'node_modules'), join(cwd, 'node_modules'), 'junction');
  const { status, stdout, stderr } = await run(process.execPath, [tool('typescript/bin/tsc')], { cwd });
  assert.ok(status === 0, `\n${stdout.replace(/\.\d+\.mts\((\d+),(\d+)\)/g, ':$1:$2')}${stderr}`);
});
