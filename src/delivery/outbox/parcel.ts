/** Bounds on one batch. A record larger than `bytes` travels alone. */
export interface ParcelLimits {
  readonly records: number;
  readonly bytes: number;
}

/** Records end to end, in memory of their own. */
export class Parcel {
  readonly bytes: Buffer;
  private readonly ends: readonly number[];

  constructor(bytes: Buffer, ends: readonly number[]) {
    this.bytes = bytes;
    this.ends = ends;
  }

  get count(): number {
    return this.ends.length;
  }

  startOf(index: number): number {
    return index === 0 ? 0 : this.ends[index - 1];
  }

  endOf(index: number): number {
    return this.ends[index];
  }

  record(index: number): Buffer {
    return this.bytes.subarray(this.startOf(index), this.ends[index]);
  }

  records(): Buffer[] {
    return this.ends.map((_, index) => this.record(index));
  }

  /** The records from `first` on, as many as the limits allow. */
  slice(first: number, limits: ParcelLimits): Parcel {
    const start = this.startOf(first);
    const ends: number[] = [];
    for (let index = first; index < this.count && ends.length < limits.records; index++) {
      if (index > first && this.ends[index] - start > limits.bytes) break;
      ends.push(this.ends[index] - start);
    }
    return new Parcel(this.bytes.subarray(start, start + (ends.at(-1) ?? 0)), ends);
  }
}

export const recordCount = (count: number): string => `${count} ${count === 1 ? 'record' : 'records'}`;

/** Some outputs begin each record with a line for the transport alone, such as an id. */
export function splitLabel(record: Buffer): { label: string; body: Buffer } {
  const end = record.indexOf(0x0a);
  return { label: record.toString('utf8', 0, end), body: record.subarray(end + 1) };
}
