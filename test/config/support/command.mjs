import { execFile } from 'node:child_process';
import { mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const CLI = fileURLToPath(new URL('../../../dist/cli.js', import.meta.url));

const home = realpathSync(mkdtempSync(join(tmpdir(), 'lastline-config-')));
process.on('exit', () => rmSync(home, { recursive: true, force: true }));

/** A new directory that holds `files`, given by name and content. */
export function scratchDirectory(files = {}) {
  const directory = mkdtempSync(join(home, 'case-'));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(directory, name), content);
  return directory;
}

export function lastline(args, options = {}) {
  return new Promise((resolve) => {
    execFile(process.execPath, [CLI, ...args], options, (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, stdout, stderr }),
    );
  });
}
