import type { AsyncLocalStorage } from 'node:async_hooks';
import { processWide } from '../support/process-wide.js';
import type { Bindings } from './bindings.js';

/** One call of `withContext`. */
export interface Context {
  /** Its own fields and those of the contexts around it. */
  readonly fields: Bindings;
  /** Its own fields as they were given, for a logger that has serializers for them. */
  readonly given: object;
  readonly parent: Context | undefined;
  /** How many contexts lie around it. */
  readonly depth: number;
}

// Made on first use: until then a log call pays nothing for it.
const shared = processWide<{ storage: AsyncLocalStorage<Context> | undefined }>('context.v1', () => ({
  storage: undefined,
}));

export function currentContext(): Context | undefined {
  return shared.storage?.getStore();
}

export function runInContext<Result>(context: Context, work: () => Result): Result {
  shared.storage ??= new (process.getBuiltinModule('node:async_hooks').AsyncLocalStorage)<Context>();
  return shared.storage.run(context, work);
}
