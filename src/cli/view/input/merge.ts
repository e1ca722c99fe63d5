import type { Item } from '../item.js';

type Batches = AsyncGenerator<Item[]>;

interface Cursor {
  readonly batches: Batches;
  items: Item[];
  index: number;
}

const timeAt = ({ items, index }: Cursor): number => items[index].time;

/** Merges by time, keeping the order within each input. On a tie it stays with one input, so a stack is not split. */
export async function* merged(inputs: Batches[]): Batches {
  /** Earliest first. */
  const waiting: Cursor[] = [];
  let output: Item[] = [];

  const enqueue = (cursor: Cursor, staysFirst: boolean): void => {
    const time = timeAt(cursor);
    const place = waiting.findIndex((other) => (staysFirst ? timeAt(other) >= time : timeAt(other) > time));
    waiting.splice(place === -1 ? waiting.length : place, 0, cursor);
  };

  // Empty batches are passed on, so that progress shows while a filter finds nothing.
  async function* refill(cursor: Cursor, staysFirst: boolean): Batches {
    for (let next = await cursor.batches.next(); !next.done; next = await cursor.batches.next()) {
      cursor.items = next.value;
      cursor.index = 0;
      if (cursor.items.length > 0) return enqueue(cursor, staysFirst);
      yield [];
    }
  }

  for (const batches of inputs) yield* refill({ batches, items: [], index: 0 }, false);
  for (let cursor = waiting.shift(); cursor !== undefined; cursor = waiting.shift()) {
    const until = waiting.length === 0 ? Number.POSITIVE_INFINITY : timeAt(waiting[0]);
    while (cursor.index < cursor.items.length && timeAt(cursor) <= until) output.push(cursor.items[cursor.index++]);
    if (cursor.index < cursor.items.length) {
      enqueue(cursor, false);
      continue;
    }
    yield output;
    output = [];
    yield* refill(cursor, true);
  }
}
