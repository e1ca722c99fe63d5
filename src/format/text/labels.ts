import { type Key, keyOf } from '../../record/key.js';
import { Constant } from '../../support/line.js';
import { fitted } from '../json/strings.js';

const MAX_NAME_BYTES = 128;
const MAX_LABELS = 4096;

/** A field's name as a key of text. Those have no quotes, so what would end one becomes an underscore. */
function keyText(name: string): string {
  return fitted(name, MAX_NAME_BYTES).replace(/[\s"=\\\0-\x1f\x7f-\x9f]/g, '_') || '_';
}

/** What stands before a field's value. */
export class Label {
  readonly name: string;
  readonly key: Key;
  readonly bytes: Constant;
  /** The label that came after this one last time, which is tried before the table. */
  next: Label = this;

  constructor(name: string, text: string) {
    this.name = name;
    this.key = keyOf(name);
    this.bytes = Constant.of(text);
  }
}

/** Encodes each name's label once. */
export class Labels {
  private readonly before: string;
  private readonly after: string;
  private readonly known = new Map<string, Label>();
  private last: Label;

  constructor(before: string, after: string) {
    this.before = before;
    this.after = after;
    this.last = this.find('');
  }

  of(name: string): Label {
    const { last } = this;
    const label = last.next.name === name ? last.next : this.find(name);
    // A name that is too long to keep is not linked in either, or a chain of them could grow without end.
    if (name.length <= MAX_NAME_BYTES) this.last = last.next = label;
    return label;
  }

  private find(name: string): Label {
    let label = this.known.get(name);
    if (label !== undefined) return label;
    if (this.known.size >= MAX_LABELS) {
      for (const old of this.known.values()) old.next = old;
      this.known.clear();
    }
    label = new Label(name, this.before + keyText(name) + this.after);
    if (name.length <= MAX_NAME_BYTES) this.known.set(name, label);
    return label;
  }
}
