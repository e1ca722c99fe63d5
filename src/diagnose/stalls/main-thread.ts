import type { Debugger, Session } from 'node:inspector';
import type { Source } from '../../record/record.js';
import type { WatchSettings } from './protocol.js';
import { placeIn, type Script } from './script-places.js';

const MAX_FRAMES = 32;

/** Where the main thread was found. */
export interface Sighting {
  readonly stack: string;
  /** The innermost frame that is not Node's own. */
  readonly source: Source;
}

/** Undefined if Node was built or started without the inspector. */
function connect(): Session | undefined {
  try {
    const session = new (process.getBuiltinModule('node:inspector').Session)();
    session.connectToMainThread();
    return session;
  } catch {
    return undefined;
  }
}

/**
 * Pauses the main thread for an instant to read its stack. Inside a native call it answers only on its return. The
 * session lasts no longer than the stall, since a debugger slows the program and makes Node print a notice at exit.
 */
export class StackRequest {
  readonly answered: Promise<void>;
  /** `breakpoint` if someone's debugger has stopped the thread. */
  sighting: Sighting | 'breakpoint' | undefined = undefined;
  /** The thread has heard us. It lists its scripts before it pauses, which is slow in a large or starved program. */
  isAnswering = false;
  private session: Session | undefined;
  private readonly scripts = new Map<string, Script>();

  constructor({ isMainThread, followsSourceMaps }: WatchSettings, isStillBlocked: () => boolean) {
    this.session = isMainThread ? connect() : undefined;
    this.answered = new Promise((resolve) => {
      const { session } = this;
      if (session === undefined) return resolve();
      let isEnabled = false;
      session.on('Debugger.scriptParsed', ({ params: { scriptId, url, sourceMapURL } }) => {
        this.scripts.set(scriptId, { url, mapUrl: followsSourceMaps ? sourceMapURL : undefined });
      });
      session.once('Debugger.paused', ({ params }) => {
        const isInTime = isStillBlocked();
        // A pause that is told of while the debugger is being enabled was there before us.
        if (isEnabled) session.post('Debugger.resume');
        this.close();
        if (!isEnabled) this.sighting = 'breakpoint';
        else if (isInTime) this.sighting = this.sightingOf(params.callFrames);
        resolve();
      });
      session.post('Runtime.getIsolateId', () => {
        this.isAnswering = true;
      });
      session.post('Debugger.enable', () => {
        isEnabled = true;
      });
      session.post('Debugger.pause');
    });
  }

  close(): void {
    this.session?.disconnect();
    this.session = undefined;
  }

  private sightingOf(callFrames: readonly Debugger.CallFrame[]): Sighting | undefined {
    const frames = callFrames.slice(0, MAX_FRAMES).map(({ functionName, location }) => ({
      name: functionName,
      ...placeIn(this.scripts.get(location.scriptId), location.lineNumber, location.columnNumber ?? 0),
    }));
    const own = frames.find(({ file }) => !file.startsWith('node:'));
    if (own === undefined) return undefined;
    const lines = frames.map(({ name, file, line, column }) =>
      name === '' ? `    at ${file}:${line}:${column}` : `    at ${name} (${file}:${line}:${column})`,
    );
    return { stack: lines.join('\n'), source: { file: own.file, line: own.line, function: own.name || undefined } };
  }
}

/** Makes the main thread end the process from wherever it is stuck, with no `exit` listeners. */
export function exitMainThread(code: number): void {
  const session = connect();
  session?.post('Runtime.evaluate', { expression: `process.reallyExit(${code})` });
  session?.disconnect();
}
