const MAX_KINDS = 10_000;
const MAX_TEXT_LENGTH = 200;
/** UUIDs, hexadecimal ids and numbers: what tells one occurrence of a message from the next. */
const PARTICULARS = /\b[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}\b|\b(?=[a-f]*\d)[\da-f]{7,}\b|\d+(?:\.\d+)*/gi;

export interface Kind {
  /** With `#` for numbers and ids, unless they were always the same. */
  text: string;
  readonly rank: number;
  count: number;
  /** Something more about the first of them. */
  readonly detail: string | undefined;
}

/** A slice would keep alive the whole chunk of input that it was cut from. */
const copyOf = (text: string): string => Buffer.from(text).toString();

/** Counts texts in bounded memory, by forgetting the rarest when there are too many kinds. */
export class Tally {
  /** Whether some were forgotten, so that counts may be too low. */
  isPartial = false;
  private kinds = new Map<string, Kind>();

  add(whole: string, rank: number, detail?: () => string | undefined): void {
    const text = whole.slice(0, MAX_TEXT_LENGTH);
    const general = text.replace(PARTICULARS, '#');
    const key = rank + general;
    const kind = this.kinds.get(key);
    if (kind !== undefined) {
      kind.count++;
      if (kind.text !== text && kind.text !== general) kind.text = copyOf(general);
      return;
    }
    if (this.kinds.size >= MAX_KINDS) {
      this.kinds = new Map(
        [...this.kinds].sort(([, one], [, other]) => other.count - one.count).slice(0, MAX_KINDS / 2),
      );
      this.isPartial = true;
    }
    const about = detail?.()?.slice(0, MAX_TEXT_LENGTH);
    this.kinds.set(copyOf(key), { text: copyOf(text), rank, count: 1, detail: about && copyOf(about) });
  }

  commonest(count: number): Kind[] {
    return [...this.kinds.values()].sort((one, other) => other.count - one.count).slice(0, count);
  }
}
