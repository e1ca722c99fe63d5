import { join } from 'node:path';
import { codeOf } from './problem.js';
import { workingDirectory } from './working-directory.js';

/** Where a peer may be installed: beside this package, or, once that is bundled, beside the application. */
function startingPoints(): string[] {
  const ownFile = typeof __filename === 'string' ? __filename : undefined;
  return [ownFile, process.argv[1], join(workingDirectory(), 'index.js')].filter(
    (path): path is string => path !== undefined && /^(?:[/\\]|[a-z]:)/i.test(path),
  );
}

// Not a plain `require`, which a bundler would follow and fail on when the peer is absent.
function requireFrom(path: string): NodeJS.Require {
  return process.getBuiltinModule('node:module').createRequire(path);
}

/** The file of an optional peer dependency, if it is installed. */
export function findOptional(name: string): string | undefined {
  for (const from of startingPoints()) {
    try {
      return requireFrom(from).resolve(name);
    } catch (error) {
      if (codeOf(error) !== 'MODULE_NOT_FOUND') throw error;
    }
  }
  return undefined;
}

/** Loads an optional peer, by name or by the path from `findOptional`, or throws an error that says what to install. */
export function loadOptional<Module>(name: string, neededFor: string, path = findOptional(name)): Module {
  if (path === undefined) throw new Error(`${neededFor} needs the package "${name}". Run: npm install ${name}`);
  return requireFrom(path)(path) as Module;
}
