import type { PatternSetting } from '../../../format/pattern/pattern.js';
import type { GroupConfig, OutputConfig } from '../../../logger/config-schema.js';
import { LONGEST_TIMER_MS } from '../../../support/timers.js';
import type { Reading } from '../../reading.js';
import { filterLevels } from './constraints.js';
import { plainFile, rollingFile } from './files.js';
import type { Formats } from './formats.js';
import { connection, mail } from './network.js';
import type { Tag } from './tag.js';

type Branch = OutputConfig | GroupConfig;

const WRITERS = ['console', 'file', 'rollingfile', 'buffered', 'conn', 'smtp'];
const DISPATCHERS = ['splitter', 'filter', 'custom'];

/** Reads what is inside `<outputs>`. In each method, `inherited` is the format in force round the element. */
export class OutputReader {
  hasReceivers = false;

  constructor(
    private readonly formats: Formats,
    private readonly reading: Reading,
  ) {}

  formatOf(tag: Tag, inherited: PatternSetting): PatternSetting {
    const id = tag.optional('formatid');
    return (id && this.formats.named(id)) ?? inherited;
  }

  /** seelog serves all writers before any dispatcher, which shows where they share a destination. */
  branchesOf(parent: Tag, inherited: PatternSetting): Branch[] {
    const children = parent.children([...WRITERS, ...DISPATCHERS]);
    const isWriter = ({ name }: Tag): boolean => WRITERS.includes(name);
    return [...children.filter(isWriter), ...children.filter((child) => !isWriter(child))].flatMap((child) => {
      const format = this.formatOf(child, inherited);
      const branch = this.branchOf(child, format);
      if (branch === undefined) return [];
      const own = format === inherited ? {} : { format };
      return this.reading.places.mark(
        branch.type === undefined ? { ...own, ...branch } : { ...branch, ...own },
        child.at,
      );
    });
  }

  private branchOf(tag: Tag, format: PatternSetting, isBuffered = false): Branch | undefined {
    switch (tag.name) {
      case 'splitter':
        tag.allow(['formatid']);
        return { outputs: this.branchesOf(tag, format) };
      case 'filter':
        tag.allow(['formatid', 'levels']);
        return { level: filterLevels(tag), outputs: this.branchesOf(tag, format) };
      case 'buffered':
        return this.buffered(tag, format);
      case 'smtp':
        return mail(tag, isBuffered);
    }
    tag.children([]);
    switch (tag.name) {
      case 'console':
        tag.allow(['formatid']);
        return { type: 'console' };
      case 'file':
        return plainFile(tag);
      case 'rollingfile':
        return rollingFile(tag);
      case 'conn':
        return connection(tag);
      default:
        return this.receiver(tag);
    }
  }

  /** The buffer's size has no counterpart: it shows neither in the order of lines nor in where a file rolls. */
  private buffered(tag: Tag, format: PatternSetting): Branch | undefined {
    const { diagnostics } = this.reading;
    tag.allow(['formatid', 'size', 'flushperiod']);
    tag.integer('size', 1, Number.POSITIVE_INFINITY, 'bytes');
    const period =
      tag.optional('flushperiod') && tag.integer('flushperiod', 0, Number.POSITIVE_INFINITY, 'milliseconds');

    const [first, ...others] = tag.children([...WRITERS, ...DISPATCHERS]);
    for (const other of others) {
      this.branchOf(other, this.formatOf(other, format));
      diagnostics.warn(other.at, `<${other.name}> gets no records: <buffered> serves only its first child.`);
    }
    if (first === undefined) return undefined;
    if (!WRITERS.includes(first.name)) {
      return diagnostics.error(first.at, `<buffered> cannot hold <${first.name}>. Allowed: ${WRITERS.join(', ')}.`);
    }
    if (this.formatOf(first, format) !== format) {
      diagnostics.error(first.at, `<${first.name}> cannot have another format than the <buffered> round it.`);
    }
    const writer = this.branchOf(first, format, true);
    return (
      writer && { ...writer, delivery: 'async', ...(period && { flushEvery: Math.min(period, LONGEST_TIMER_MS) }) }
    );
  }

  /** In the form that our own files have for a custom output, which is joined to its code later. */
  private receiver(tag: Tag): Branch | undefined {
    const isData = (name: string): boolean => name.startsWith('data-');
    tag.allow(['formatid', 'name'], isData);
    const name = tag.required('name');
    const data = tag.attributes().flatMap(([key, { text }]) => (isData(key) ? [[key.slice(5), text]] : []));
    this.hasReceivers = true;
    return name && ({ type: 'custom', name: name.text, options: Object.fromEntries(data) } as unknown as Branch);
  }
}
