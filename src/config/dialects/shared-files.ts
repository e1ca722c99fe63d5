import { resolve } from 'node:path';
import type { Config } from '../../logger/config-schema.js';
import { OUTPUT_TYPES } from '../../outputs/output-types.js';
import { settingKeysOf } from '../../outputs/shared-writer.js';
import { groupBy } from '../../support/group-by.js';
import { isSameData } from '../../support/plain-data.js';
import { quoted } from '../diagnostics.js';
import type { Reading } from '../reading.js';
import { nodesOf } from '../tree.js';

/**
 * In Go, two writers of one file each rotate it by their own rules, behind the other's back. Here a file has one
 * writer, which takes the rules of the first output that gets records and rotates.
 */
export function reconcileSharedFiles(config: Config, { diagnostics, places }: Reading): void {
  const keys = settingKeysOf(OUTPUT_TYPES.file());
  const files = [...nodesOf(config)].map(([node]) => node).filter(({ type }) => type === 'file');
  for (const outputs of groupBy(files, ({ path }) => resolve(String(path)))) {
    const live = outputs.filter(({ level }) => level !== 'silent');
    const leader = live.find(({ rotate }) => rotate !== undefined) ?? live[0] ?? outputs[0];
    for (const output of outputs.filter((each) => keys.some((key) => !isSameData(each[key], leader[key])))) {
      const message = `Another output writes to ${quoted(String(output.path))} too, and the file is kept by its rules.`;
      diagnostics.warn(places.find(output, []), message);
      for (const key of keys) {
        if (leader[key] === undefined) delete output[key];
        else output[key] = leader[key];
      }
    }
  }
}
