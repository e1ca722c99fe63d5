import { readFileSync } from 'node:fs';
import { SourceMap } from 'node:module';
import { pathToFileURL } from 'node:url';
import { pathOfScript } from '../../record/call-site.js';

/** A script of the main thread, as the inspector tells of it. */
export interface Script {
  readonly url: string;
  readonly mapUrl: string | undefined;
  map?: { readonly entries: SourceMap; readonly base: URL };
}

interface Place {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** The maps that Node has loaded belong to the main thread, so this one reads its own. */
function loadMap(url: string, mapUrl: string): NonNullable<Script['map']> {
  const scriptUrl = url.startsWith('file://') ? new URL(url) : pathToFileURL(url);
  const isInline = mapUrl.startsWith('data:');
  const location = isInline ? scriptUrl : new URL(mapUrl, scriptUrl);
  const bytes = isInline ? Buffer.from(mapUrl.slice(mapUrl.indexOf(',') + 1), 'base64') : readFileSync(location);
  const payload = JSON.parse(bytes.toString());
  const base = payload.sourceRoot ? new URL(payload.sourceRoot.replace(/\/?$/, '/'), location) : location;
  return { entries: new SourceMap(payload), base };
}

function originalPlace(script: Script, line: number, column: number): Place | undefined {
  if (!script.mapUrl) return undefined;
  try {
    script.map ??= loadMap(script.url, script.mapUrl);
    const entry = script.map.entries.findEntry(line, column);
    if (!('originalSource' in entry)) return undefined;
    const file = pathOfScript(new URL(entry.originalSource, script.map.base).href);
    return { file, line: entry.originalLine + 1, column: entry.originalColumn + 1 };
  } catch {
    // Packages often name a map that they do not ship.
    return undefined;
  }
}

/** Takes the inspector's positions, which count from 0, and gives those of a stack trace. */
export function placeIn(script: Script | undefined, line: number, column: number): Place {
  const original = script && originalPlace(script, line, column);
  return original ?? { file: pathOfScript(script?.url || '<anonymous>'), line: line + 1, column: column + 1 };
}
