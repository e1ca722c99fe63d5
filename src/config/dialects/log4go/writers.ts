import type { PatternSetting } from '../../../format/pattern/pattern.js';
import type { OutputConfig } from '../../../logger/config-schema.js';
import type { Word } from '../../diagnostics.js';
import type { Reading } from '../../reading.js';
import { withEscape } from '../patterns.js';
import { leftOut, socketUrl } from '../sockets.js';
import type { Fork } from './filter.js';

interface FileSettings {
  readonly at: number;
  readonly fork: Fork;
  readonly path: string;
  readonly rotates: boolean;
  readonly isDaily: boolean;
  readonly size: number | undefined;
  readonly records: number | undefined;
}

const XML_RECORD = [
  '\t<record level="%L">',
  '\t\t<timestamp>%D %T</timestamp>',
  '\t\t<source>%S</source>',
  '\t\t<message>%M</message>',
  '\t</record>',
].join('\n');

/** Without `rotate` a limit only closes the file and opens it again, which shows where there is a header. */
function fileOutput(file: FileSettings, hasHeader: boolean, { diagnostics }: Reading): OutputConfig & { type: 'file' } {
  const { at, fork: dialect, path, rotates, isDaily, size, records } = file;
  const limits = {
    ...(size && { size }),
    ...(records && { lines: records }),
    ...(isDaily && { every: 'day' as const }),
  };
  const hasLimits = Object.keys(limits).length > 0;
  if (!rotates && hasLimits) diagnostics.warn(at, 'This file is never rotated: its limits and "daily" need "rotate".');
  if (rotates && isDaily && (size || records) && dialect === 'log4go-jeanphorn') {
    diagnostics.warn(at, 'This file is rotated only daily: beside "daily", its limits have no effect.');
  }
  if (rotates) return { type: 'file', path, rotate: { atStart: true, ...limits }, compat: { dialect } };
  if (hasHeader && hasLimits) return { type: 'file', path, rotate: limits, compat: { dialect, rename: false } };
  return { type: 'file', path, compat: { dialect } };
}

export function fileWriter(
  file: FileSettings,
  format: PatternSetting,
  sanitizes: boolean,
  reading: Reading,
): OutputConfig {
  return {
    ...fileOutput(file, false, reading),
    format: sanitizes ? { ...format, compat: { escape: 'newlines' } } : format,
  };
}

export function xmlWriter(file: FileSettings, reading: Reading): OutputConfig {
  const format = withEscape({ pattern: XML_RECORD, syntax: file.fork, compat: { escape: 'xml' } }, reading);
  return { ...fileOutput(file, true, reading), header: '<log created="%D %T">', footer: '</log>', format };
}

export function socketWriter(
  network: Word,
  address: Word,
  fork: Fork,
  { diagnostics }: Reading,
): OutputConfig | undefined {
  const url = socketUrl(network, address, (at, cause) => diagnostics.warn(at, leftOut(cause)));
  return url === undefined ? undefined : { type: 'socket', url, compat: { wire: fork } };
}
