import { findOptional, loadOptional } from '../../support/optional-package.js';

/** Where an optional peer is, for the thread to load. Throws, saying what to install, if it is missing. */
export function locatePeer(name: string, neededFor: string): string {
  return findOptional(name) ?? loadOptional<never>(name, neededFor);
}

export function loadPeer<Module>(path: string): Module {
  return loadOptional<Module>(path, 'A remote output', path);
}
