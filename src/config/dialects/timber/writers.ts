import type { OutputConfig } from '../../../logger/config-schema.js';
import { expandTimberPath } from '../../../outputs/file/timber-path.js';
import { messageOf } from '../../../support/problem.js';
import { quoted, type Word } from '../../diagnostics.js';
import type { Reading } from '../../reading.js';
import { socketUrl } from '../sockets.js';
import { warnOfPadding } from '../spelling.js';

export function fileWriter(path: Word, { diagnostics }: Reading): OutputConfig | undefined {
  warnOfPadding(path, diagnostics);
  try {
    expandTimberPath(path.text, 0);
    return { type: 'file', path: path.text, compat: { dialect: 'timber' } };
  } catch (error) {
    return diagnostics.error(path.at, `The filename ${quoted(path.text)} is wrong: ${messageOf(error)}`);
  }
}

export function socketWriter(network: Word, address: Word, { diagnostics }: Reading): OutputConfig | undefined {
  const url = socketUrl(network, address, (at, cause) => diagnostics.error(at, cause));
  return url === undefined ? undefined : { type: 'socket', url };
}
