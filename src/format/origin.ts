/** Who is logging. */
export interface Origin {
  readonly host: string;
  readonly pid: number;
  readonly threadId: number;
}

let known: Origin | undefined;

export function origin(): Origin {
  known ??= {
    host: process.getBuiltinModule('node:os').hostname(),
    pid: process.pid,
    threadId: process.getBuiltinModule('node:worker_threads').threadId,
  };
  return known;
}
