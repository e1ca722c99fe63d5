import type { PatternSetting } from '../../../format/pattern/pattern.js';
import type { OutputConfig } from '../../../logger/config-schema.js';
import { quoted, type Word } from '../../diagnostics.js';
import type { Reading } from '../../reading.js';
import type { DataNode } from '../../syntax/data.js';
import { GoObject } from '../go-json.js';
import { patternFormat } from '../patterns.js';
import { warnOfPadding } from '../spelling.js';
import { type Filter, levelOf, limitOf, trimmed } from './filter.js';
import { fileWriter, socketWriter } from './writers.js';

const FORK = 'log4go-jeanphorn';
const DEFAULT_PATTERN = '[%D %T] [%C] [%L] (%S) %M';

const CONSOLE = { enable: 'flag', level: 'text', pattern: 'text' } as const;
const SOCKET = { ...CONSOLE, category: 'text', addr: 'text', protocol: 'text' } as const;
const FILE = {
  ...CONSOLE,
  category: 'text',
  filename: 'text',
  maxsize: 'text',
  maxlines: 'text',
  rotate: 'flag',
  daily: 'flag',
  sanitize: 'flag',
} as const;
const TOP = { console: 'nested', files: 'nested', sockets: 'nested' } as const;

type Entry = GoObject<keyof typeof CONSOLE | keyof typeof FILE | keyof typeof SOCKET>;

function needed(entry: Entry, key: 'level' | 'category' | 'addr', { diagnostics }: Reading): Word | undefined {
  const word = entry.text(key);
  return word?.text ? word : diagnostics.error(word?.at ?? entry.at, `An enabled entry needs "${key}".`);
}

function formatOf(entry: Entry, reading: Reading): PatternSetting {
  const word = entry.text('pattern');
  return patternFormat(word?.text ? trimmed(word) : { text: DEFAULT_PATTERN, at: entry.at }, FORK, reading);
}

function fileOf(entry: Entry, reading: Reading): OutputConfig {
  const { diagnostics } = reading;
  const [path, size, lines] = [entry.text('filename'), entry.text('maxsize'), entry.text('maxlines')];
  if (path !== undefined) warnOfPadding(path, diagnostics);
  const file = {
    at: entry.at,
    fork: FORK,
    path: path?.text || 'app.log',
    rotates: entry.flag('rotate'),
    isDaily: entry.flag('daily'),
    size: limitOf(size && trimmed(size), 1024, diagnostics),
    records: limitOf(lines && trimmed(lines), 1000, diagnostics),
  } as const;
  return fileWriter(file, formatOf(entry, reading), entry.flag('sanitize'), reading);
}

function socketOf(entry: Entry, reading: Reading): OutputConfig | undefined {
  const { text, at } = entry.text('protocol') ?? { text: '', at: entry.at };
  if (!['', 'tcp', 'udp'].includes(text)) {
    reading.diagnostics.warn(at, `The protocol ${quoted(text)} is neither "tcp" nor "udp", so TCP is used.`);
  }
  const address = needed(entry, 'addr', reading);
  return address && socketWriter({ text: text === 'udp' ? text : 'tcp', at }, address, FORK, reading);
}

export function filtersInJson(root: DataNode, reading: Reading): Filter[] {
  const filtersOf = (
    entries: Entry[],
    outputOf: (entry: Entry, reading: Reading) => OutputConfig | undefined,
    fixedName?: string,
  ): Filter[] =>
    entries.flatMap((entry) => {
      if (!entry.flag('enable')) return [];
      const levelWord = needed(entry, 'level', reading);
      const level = levelWord && levelOf(levelWord, reading.diagnostics);
      const category = fixedName === undefined ? needed(entry, 'category', reading) : undefined;
      if (category !== undefined) warnOfPadding(category, reading.diagnostics);
      const name = fixedName ?? category?.text;
      const output = outputOf(entry, reading);
      return name && level && output ? { at: entry.at, name, level, output } : [];
    });

  const top = new GoObject(root, 'The config', TOP, reading.source);
  const console = top.object('console', CONSOLE);
  return [
    ...filtersOf(
      console ? [console] : [],
      (entry) => ({ type: 'console', format: formatOf(entry, reading) }),
      'stdout',
    ),
    ...filtersOf(top.objects('files', FILE), fileOf),
    ...filtersOf(top.objects('sockets', SOCKET), socketOf),
  ];
}
