import type { PatternSetting } from '../../../format/pattern/pattern.js';
import { SEELOG_DEFAULT_FORMAT, SEELOG_FORMATS } from '../../../format/pattern/seelog-formats.js';
import { choices, quoted, type Word } from '../../diagnostics.js';
import type { Reading } from '../../reading.js';
import { patternFormat, withEscape } from '../patterns.js';
import { folded } from '../spelling.js';
import type { Tag } from './tag.js';

/** The formats that a `formatid` can name: the file's own, then the predefined. */
export class Formats {
  readonly fallback: PatternSetting;
  private readonly byId = new Map<string, PatternSetting>();
  private readonly idsBySpelling = new Map<string, Set<string>>();

  constructor(
    section: Tag | undefined,
    private readonly reading: Reading,
  ) {
    this.fallback = withEscape(SEELOG_DEFAULT_FORMAT, reading);
    section?.allow([]);
    for (const format of section?.children(['format']) ?? []) {
      format.allow(['id', 'format']);
      const [id, pattern] = [format.required('id'), format.required('format')];
      const setting = patternFormat(pattern ?? { text: '', at: format.at }, 'seelog', reading);
      if (id !== undefined) this.byId.set(id.text, setting);
    }
    for (const [id, format] of SEELOG_FORMATS) if (!this.byId.has(id)) this.byId.set(id, withEscape(format, reading));
    for (const id of this.byId.keys()) {
      this.idsBySpelling.set(folded(id), (this.idsBySpelling.get(folded(id)) ?? new Set<string>()).add(id));
    }
  }

  /** The same id always gives the same object. */
  named({ text, at }: Word): PatternSetting | undefined {
    const alike = this.idsBySpelling.get(folded(text));
    const format = this.byId.get(alike?.size === 1 ? [...alike][0] : text);
    return (
      format ??
      this.reading.diagnostics.error(at, `Unknown formatid ${quoted(text)}.${choices(text, [...this.byId.keys()])}`)
    );
  }
}
