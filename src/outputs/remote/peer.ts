import { findOptional, loadOptional } from '../../support/optional-package.js';

/** Where optional peers are, for the thread to load. Throws, saying what to install, if any is missing. */
export function locatePeers(names: readonly string[], neededFor: string): string[] {
  const paths = names.map(findOptional);
  const missing = names.filter((_, index) => paths[index] === undefined);
  if (missing.length === 0) return paths as string[];
  throw new Error(
    `${neededFor} needs ${missing.map((name) => `"${name}"`).join(' and ')}. Run: npm install ${missing.join(' ')}`,
  );
}

export function loadPeer<Module>(path: string): Module {
  return loadOptional<Module>(path, 'A remote output', path);
}
