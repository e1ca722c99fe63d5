import type { Parcel, ParcelLimits } from './parcel.js';

/** What came of an attempt to send a parcel. */
export interface Outcome {
  /** How many records, from the first on, need not be sent again. */
  readonly settled: number;
  /** How many of those the receiver refused for good. */
  readonly refused?: number;
  /** How many of those the transport left out by design. */
  readonly omitted?: number;
  /** Why records were refused or omitted, or else the receiver's warning. */
  readonly reason?: string | undefined;
  /** Why the rest must be tried again after a pause. */
  readonly failure?: unknown;
  /** The pause that the receiver asked for, in milliseconds. */
  readonly retryAfter?: number | undefined;
  /** The parcel was refused whole, but its halves may pass. */
  readonly shouldSplit?: boolean;
}

/** Speaks one protocol. It connects when it has something to send, and is given one parcel at a time. */
export interface Transport {
  /** A rejection is a failure that settles nothing. `signal` aborts when the outbox gives the attempt up. */
  send(parcel: Parcel, signal: AbortSignal): Promise<Outcome>;
  /** Lets go of the connection. `send` may be called again. */
  disconnect?(): void;
  /** Its connection cannot be unreferenced, so on the application's event loop it is not kept while idle. */
  readonly holdsProcess?: boolean;
}

/** How an outbox paces one destination. Times are in milliseconds. */
export interface Policy {
  /** The destination, as messages name it. */
  readonly name: string;
  readonly parcel: ParcelLimits;
  /** How long a record waits for others to join it. */
  readonly linger: number;
  readonly timeout: number;
  /** The least time between parcels, unless someone flushes. */
  readonly gap?: number;
  /** Texts to keep out of messages, even when a server repeats them. */
  readonly secrets?: readonly string[];
}
