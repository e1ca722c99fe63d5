/** The command line of `view`, as typed. */
export interface ViewOptions {
  readonly level?: string;
  readonly name?: readonly string[];
  readonly since?: string;
  readonly until?: string;
  readonly where?: readonly string[];
  readonly grep?: string;
  readonly follow?: boolean;
  readonly format?: string;
  readonly summary?: boolean;
  readonly utc?: boolean;
  readonly color?: boolean;
}
