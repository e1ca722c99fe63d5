import { writeFileSync } from 'node:fs';
import { Session } from 'node:inspector/promises';
import { basename } from 'node:path';

const SHOWN = 25;

/** Profiles the calling thread until the returned function is called, which writes `path`. */
export async function startProfile(path) {
  const session = new Session();
  session.connect();
  await session.post('Profiler.enable');
  await session.post('Profiler.setSamplingInterval', { interval: 200 });
  await session.post('Profiler.start');
  return async () => {
    const { profile } = await session.post('Profiler.stop');
    session.disconnect();
    writeFileSync(path, JSON.stringify(profile));
  };
}

/** The functions with the most samples of their own, one a line. */
export function busiestFunctions({ nodes, samples }) {
  const places = new Map();
  for (const { id, callFrame } of nodes) {
    const where = callFrame.url && `${basename(callFrame.url)}:${callFrame.lineNumber + 1}`;
    places.set(id, `${callFrame.functionName || '(anonymous)'} ${where}`);
  }
  const hits = new Map();
  for (const id of samples) hits.set(places.get(id), (hits.get(places.get(id)) ?? 0) + 1);
  return [...hits]
    .sort((a, b) => b[1] - a[1])
    .slice(0, SHOWN)
    .map(([place, count]) => `${((100 * count) / samples.length).toFixed(1).padStart(6)}%  ${place}`)
    .join('\n');
}
