import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { createLogger } from 'lastline';

const PROJECT = fileURLToPath(new URL('../..', import.meta.url));

/** A logger that writes JSON to memory, with ways to read it back without the level and time. */
export function recording(config = {}) {
  const problems = [];
  const log = createLogger({ outputs: [{ type: 'memory' }], onError: (problem) => problems.push(problem), ...config });
  const lines = (id) => log.memory(id).lines;
  const parsed = (id) => lines(id).map((line) => JSON.parse(line));
  return {
    log,
    problems,
    lines,
    parsed,
    messages: (id) => parsed(id).map(({ msg }) => msg),
    last() {
      const { level, time, ...rest } = parsed().at(-1);
      return rest;
    },
  };
}

export function jsonLines(text) {
  return text
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));
}

export const messagesIn = (path) => jsonLines(readFileSync(path, 'utf8')).map(({ msg }) => msg);

/** Runs a CommonJS program that has the package's exports in scope. */
export function run(program, env = {}) {
  const source = `const { log, createLogger, withContext } = require('lastline');\n${program}`;
  return spawnSync(process.execPath, ['-e', source], {
    cwd: PROJECT,
    env: { ...process.env, ...env },
    encoding: 'utf8',
  });
}
