import { dirname, isAbsolute, relative } from 'node:path';
import type { Source } from './record.js';

/** A file as seen from `directory`, with forward slashes. One outside it keeps its full path. */
export function relativeFile(file: string, directory: string): string {
  const path = isAbsolute(file) ? relative(directory, file) : file;
  return (path.startsWith('..') || isAbsolute(path) ? file : path).replaceAll('\\', '/');
}

/** What stands in for Go's package: the file's folder, or `main` for `directory` itself. */
export function packagePath(file: string, directory: string): string {
  const folder = dirname(relativeFile(file, directory));
  return folder === '.' ? 'main' : folder;
}

/** `<package>.<function>`, as Go names a function in full. */
export function functionPath(source: Source, directory: string): string {
  return `${packagePath(source.file, directory)}.${source.function ?? '<anonymous>'}`;
}
