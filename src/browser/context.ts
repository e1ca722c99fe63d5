interface Storage {
  getStore(): object | undefined;
  run<Result>(fields: object, work: () => Result): Result;
}

/** A browser cannot follow an `await`, so there a context ends with the synchronous part of its work. */
function synchronousStorage(): Storage {
  let current: object | undefined;
  return {
    getStore: () => current,
    run(fields, work) {
      const outer = current;
      current = fields;
      try {
        return work();
      } finally {
        current = outer;
      }
    },
  };
}

// Some edge runtimes have it as a global.
const { AsyncLocalStorage } = globalThis as { AsyncLocalStorage?: new () => Storage };
const storage = AsyncLocalStorage === undefined ? synchronousStorage() : new AsyncLocalStorage();

export const contextFields = (): object | undefined => storage.getStore();

export function withContext<Result>(fields: object, work: () => Result): Result {
  return storage.run({ ...storage.getStore(), ...fields }, work);
}
