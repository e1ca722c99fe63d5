import type { AllowList } from './allow-list.js';
import type { Certificates } from './certificates.js';
import type { Connections } from './connections.js';
import type { Counters } from './counters.js';
import type { Intake } from './intake.js';
import type { Sink } from './sink.js';

/** What all the inputs of a collector share. */
export interface Services {
  readonly intake: Intake;
  readonly sink: Sink;
  readonly counters: Counters;
  readonly connections: Connections;
  readonly allows: AllowList;
  readonly certificates: Certificates | undefined;
  readonly token: string | undefined;
  readonly maxFrame: number;
  /** The counters, as they are shown. */
  stats(): object;
}

/** A listener or a JetStream consumer that has started. */
export interface Input {
  /** What it is doing, with the port that the system chose. */
  readonly announcement: string;
  /** Takes nothing new. Connections that are open stay open. */
  stop(): void | Promise<void>;
}
