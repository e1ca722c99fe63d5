/** One value for all the installed copies of the package. Change the version in `name` when its shape changes. */
export function processWide<Value>(name: `${string}.v${number}`, create: () => Value): Value {
  const shared = globalThis as unknown as Record<symbol, Value | undefined>;
  const key = Symbol.for(`lastline.${name}`);
  shared[key] ??= create();
  return shared[key];
}
