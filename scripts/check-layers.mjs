// Fails when a folder of src/ imports from one that is not below it.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

const LAYERS = [
  ['cli'],
  ['index.ts', 'browser'],
  ['config', 'diagnose', 'integrations'],
  ['logger'],
  ['outputs'],
  ['format', 'delivery'],
  ['record'],
  ['support'],
];

process.chdir(fileURLToPath(new URL('../src', import.meta.url)));
const partOf = (path) => path.split(sep)[0].replace(/\.js$/, '.ts');
const depthOf = (part) => LAYERS.findIndex((layer) => layer.includes(part));

const faults = [];
for (const file of readdirSync('.', { recursive: true }).filter((name) => name.endsWith('.ts'))) {
  const part = partOf(file);
  if (depthOf(part) === -1) faults.push(`src/${file} is in no layer`);
  for (const [, path] of readFileSync(file, 'utf8').matchAll(/(?:from|import|require)\s*\(?'((?:\.|thread:)[^']+)'/g)) {
    const target = partOf(path.startsWith('thread:') ? join(path.slice(7)) : join(dirname(file), path));
    if (target !== part && depthOf(target) <= depthOf(part)) faults.push(`src/${file} may not import ${path}`);
  }
}
for (const fault of faults) console.error(fault);
process.exitCode = faults.length === 0 ? 0 : 1;
