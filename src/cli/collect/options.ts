import type { Dialect } from '../../config/dialects/detect.js';
import type { Address } from './address.js';

/** The command line, parsed. Sizes are in bytes and times in milliseconds. */
export interface CollectOptions {
  readonly listen?: readonly Address[];
  readonly from?: readonly string[];
  readonly consumer: string;
  readonly natsCredentials?: string;
  readonly config?: string;
  readonly dialect?: Dialect;
  readonly out?: string;
  readonly format?: string;
  readonly allow?: readonly string[];
  readonly token?: string;
  readonly tlsCert?: string;
  readonly tlsKey?: string;
  readonly tlsClientCa?: string;
  readonly maxFrame: number;
  readonly maxConnections: number;
  readonly idleTimeout: number;
  readonly statsEvery?: number;
}
