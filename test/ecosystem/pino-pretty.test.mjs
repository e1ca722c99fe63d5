import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';
import { createLogger } from 'lastline';
import { tool } from './support/project.mjs';

for (const format of ['json', 'pino']) {
  test(`the pino-pretty command reads ${format} lines`, () => {
    const logger = createLogger({ outputs: [{ type: 'memory', format }] });
    const time = Date.UTC(2024, 2, 7, 9, 5, 3, 123);
    logger.emit({ level: 'warn', message: 'slow', time, fields: { order: 7 } });
    logger.emit({ level: 'critical', message: 'down', time, fields: { err: new RangeError('no disk') } });
    const args = [
      tool('pino-pretty/bin.js'),
      '--no-colorize',
      '--ignore=pid,hostname',
      '--translateTime=UTC:HH:MM:ss.l',
    ];
    const text = execFileSync(process.execPath, args, { input: logger.memory().lines.join(''), encoding: 'utf8' });
    assert.match(text, /^\[09:05:03\.123\] WARN: slow\n {4}order: 7\n\[09:05:03\.123\] FATAL: down\n/);
    assert.match(text, /\n +RangeError: no disk\n +at /);
  });
}
