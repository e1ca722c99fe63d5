/** A process can outlive its directory, and must still be able to log. */
export function workingDirectory(): string {
  try {
    return process.cwd();
  } catch {
    return '/';
  }
}
