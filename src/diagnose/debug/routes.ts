import { createReadStream, mkdtempSync, rmSync } from 'node:fs';
import type { ServerResponse } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Logger } from '../../logger/types.js';
import { isThreshold, type Threshold, unknownLevel } from '../../record/levels.js';
import {
  assertValid,
  duration,
  type InferShape,
  nonEmptyText,
  object,
  refined,
  required,
  type Shape,
  text,
} from '../../support/schema.js';
import { after } from '../../support/timers.js';
import { toMilliseconds } from '../../support/units.js';
import { rootOf } from '../options.js';
import { dumpTasks } from '../tasks/dump.js';
import type { LevelOverrides } from './level-overrides.js';
import { type ProfileKind, profileName, saveHeapSnapshot, startCpuProfile } from './profiles.js';

/** Throws a ConfigError for a bad query. */
export type Route = (query: Record<string, string>, response: ServerResponse) => void | Promise<void>;

export function sendJson(response: ServerResponse, status: number, body: unknown): void {
  response.writeHead(status, { 'content-type': 'application/json' }).end(`${JSON.stringify(body, null, 2)}\n`);
}

function beginDownload(response: ServerResponse, kind: ProfileKind): ServerResponse {
  const disposition = `attachment; filename="${profileName(kind)}"`;
  return response.writeHead(200, { 'content-type': 'application/json', 'content-disposition': disposition });
}

function route<S extends Shape>(
  shape: S,
  answer: (query: InferShape<S>, response: ServerResponse) => void | Promise<void>,
): Route {
  const schema = object(shape);
  return (query: unknown, response) => {
    assertValid(schema, query, 'query');
    return answer(query, response);
  };
}

const levelSchema = refined(nonEmptyText, (level) =>
  isThreshold(level) ? undefined : `is wrong. ${unknownLevel(level)}`,
);

async function sendCpuProfile(ms: number, response: ServerResponse): Promise<void> {
  const stop = startCpuProfile();
  // A client that leaves ends the profile.
  await new Promise<void>((resolve) => response.once('close', after(ms, resolve)).once('close', resolve));
  const profile = stop();
  beginDownload(response, 'cpuprofile').end(profile);
}

/** By way of a file, since `v8.getHeapSnapshot` would hold all the text in a process that may be short of memory. */
async function sendHeapSnapshot(response: ServerResponse): Promise<void> {
  const directory = mkdtempSync(join(tmpdir(), 'lastline-'));
  const remove = (): void => rmSync(directory, { recursive: true, force: true });
  process.on('exit', remove);
  try {
    const file = createReadStream(saveHeapSnapshot(directory));
    await process.getBuiltinModule('node:stream/promises').pipeline(file, beginDownload(response, 'heapsnapshot'));
  } finally {
    process.off('exit', remove);
    remove();
  }
}

/** By method and path. */
export function routesFor(logger: Logger, levels: LevelOverrides): Map<string, Route> {
  return new Map(
    Object.entries({
      'GET /dump': route({}, (_, response) => sendJson(response, 200, dumpTasks({ logger }))),
      'GET /stats': route({}, (_, response) => sendJson(response, 200, rootOf(logger).stats())),
      'POST /level': route({ level: required(levelSchema), name: text, for: duration(1, 864e5) }, (query, response) => {
        const { level, name = '' } = query;
        const ms = toMilliseconds(query.for ?? '5m');
        levels.set(name, level as Threshold, ms);
        sendJson(response, 200, { name, level, until: new Date(Date.now() + ms) });
      }),
      'DELETE /level': route({ name: text }, ({ name = '' }, response) => {
        levels.end(name);
        sendJson(response, 200, { name });
      }),
      'GET /cpu-profile': route({ for: duration(1, 6e5) }, (query, response) =>
        sendCpuProfile(toMilliseconds(query.for ?? '10s'), response),
      ),
      'GET /heap-snapshot': route({}, (_, response) => sendHeapSnapshot(response)),
    }),
  );
}
