import type { Source } from './record.js';

/** A function on the stack: the call site is where it was called from. */
export type Boundary = (...args: never[]) => unknown;

const MAX_SITES = 10_000;

/** By file, then by position. A site is always the same object, so that others can remember things about it. */
const sites = new Map<string, Map<number, Source>>();
let siteCount = 0;

const rawFrames = (_error: Error, frames: NodeJS.CallSite[]): NodeJS.CallSite[] => frames;

/** The place that called `boundary`, or `skip` frames further out. */
export function captureCallSite(boundary: Boundary, skip: number): Source | undefined {
  const { prepareStackTrace, stackTraceLimit } = Error;
  const holder: { stack?: NodeJS.CallSite[] } = {};
  let frame: NodeJS.CallSite | undefined;
  // Reflect.set does not throw where the built-ins are frozen.
  if (!Reflect.set(Error, 'prepareStackTrace', rawFrames)) return undefined;
  try {
    Error.stackTraceLimit = skip + 1;
    Error.captureStackTrace(holder, boundary);
    frame = holder.stack?.[skip];
  } finally {
    Error.prepareStackTrace = prepareStackTrace;
    Error.stackTraceLimit = stackTraceLimit;
  }
  return typeof frame === 'object' ? siteOf(frame) : undefined;
}

function siteOf(frame: NodeJS.CallSite): Source | undefined {
  const script = frame.getFileName();
  if (!script) return undefined;
  const line = frame.getLineNumber() ?? 0;
  const column = frame.getColumnNumber() ?? 0;
  const position = line * 2 ** 24 + column;
  const known = sites.get(script)?.get(position);
  if (known !== undefined) return known;

  if (++siteCount > MAX_SITES) {
    sites.clear();
    siteCount = 1;
  }
  const site = Object.freeze({
    ...originalPlace(script, line, column),
    function: frame.getFunctionName() ?? undefined,
  });
  sites.set(script, (sites.get(script) ?? new Map<number, Source>()).set(position, site));
  return site;
}

/** Follows a source map, which Node has only when they are switched on. */
function originalPlace(script: string, line: number, column: number): { file: string; line: number } {
  const map = process.getBuiltinModule('node:module').findSourceMap?.(script);
  const mapped = map?.findEntry(line - 1, column - 1);
  if (mapped === undefined || !('originalSource' in mapped)) return { file: pathOfScript(script), line };
  return { file: pathOfScript(mapped.originalSource), line: mapped.originalLine + 1 };
}

/** ES modules are named by URL. */
export function pathOfScript(script: string): string {
  return script.startsWith('file://') ? process.getBuiltinModule('node:url').fileURLToPath(script) : script;
}
