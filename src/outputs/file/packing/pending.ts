import type { FileSpec } from '../file-state.js';
import type { Naming, OldFile } from '../naming/naming.js';
import { withoutLive } from '../naming/namings.js';
import { PACKING } from '../naming/stamped.js';
import { surplusOf } from '../retention.js';

/** The old files that wait to be compressed or, for seelog, archived. */
export function pendingFiles(spec: FileSpec, naming: Naming): OldFile[] {
  const files = withoutLive(naming.files(), naming, spec);
  if (spec.plan.archive !== undefined) return surplusOf(files, spec.plan.rotate, 0);
  return files.filter(({ path, plainPath }) => path === plainPath || path === plainPath + PACKING);
}
