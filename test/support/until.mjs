import { setTimeout as sleep } from 'node:timers/promises';

/** Resolves to the first truthy result of `check`, which may be async. The limit is generous, for a loaded machine. */
export async function until(check, what = String(check)) {
  for (const deadline = Date.now() + 60_000; Date.now() < deadline; await sleep(10)) {
    const result = await check();
    if (result) return result;
  }
  throw new Error(`Gave up waiting for ${what}`);
}
