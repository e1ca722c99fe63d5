import { wantsColor } from '../format/color.js';
import type { Format, FormatTarget } from '../format/format.js';
import { compileFormat, defaultFormat, type FormatSetting } from '../format/formats.js';
import type { OutputType } from '../outputs/output-type.js';
import { OUTPUT_TYPES } from '../outputs/output-types.js';
import { isSameData } from '../support/plain-data.js';
import type { Leaf } from './routing.js';

export interface LeafFormat {
  readonly format: Format;
  /** What it was compiled from. Undefined for an output with an encoding of its own. */
  readonly setting: FormatSetting | undefined;
  readonly target: FormatTarget;
}

/** A format for each leaf. Leaves that write the same bytes get the same one, so that a record is formatted once. */
export function formatsOf(leaves: readonly Leaf[], preferred?: FormatSetting): LeafFormat[] {
  const formats: LeafFormat[] = [];
  for (const leaf of leaves) {
    const type: OutputType = OUTPUT_TYPES[leaf.config.type]();
    const isTerminal = type.isTerminal?.(leaf.config);
    // FORCE_COLOR is for what may be a screen, not for files.
    const target = { color: isTerminal !== undefined && wantsColor(isTerminal), isRemote: type.isRemote === true };
    if (type.format !== undefined) {
      formats.push({ format: type.format(leaf.config, leaf.format, target), setting: undefined, target });
      continue;
    }
    const setting = leaf.format ?? preferred ?? defaultFormat(isTerminal === true);
    const same = formats.find((other) => isSameData(other.setting, setting) && isSameData(other.target, target));
    formats.push(same ?? { format: compileFormat(setting, target), setting, target });
  }
  return formats;
}
