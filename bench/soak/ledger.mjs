import { existsSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';

const SETTLED_AFTER = 2000;

/** How often each line of each writer has arrived at one destination. */
export class Ledger {
  torn = 0;
  archives = 0;
  #counts = new Map();

  /** `text` holds whole lines, and perhaps a torn one at its end. */
  enter(text) {
    for (const line of text.split('\n')) {
      if (line === '') continue;
      try {
        const { writer, n } = JSON.parse(line);
        this.#countsOf(writer, n + 1)[n]++;
      } catch {
        this.torn++;
        this.lastTorn = line;
      }
    }
  }

  /** Reads and removes the finished archives, so that a long run needs little disk. */
  takeArchives(directory) {
    for (const name of readdirSync(directory).filter((name) => name.endsWith('.log.gz'))) {
      const path = join(directory, name);
      // While its source is there, the logger may still make the archive again.
      if (existsSync(path.slice(0, -'.gz'.length)) || statSync(path).ctimeMs > Date.now() - SETTLED_AFTER) continue;
      this.#takeArchive(path);
    }
  }

  /** Once the writers have ended. Returns the names of whatever is neither a log nor an archive. */
  takeRest(directory) {
    const names = readdirSync(directory);
    for (const name of names) {
      const path = join(directory, name);
      if (name.endsWith('.log.gz')) this.#takeArchive(path);
      else if (name.endsWith('.log')) this.enter(readFileSync(path, 'utf8'));
    }
    return names.filter((name) => !/\.log(\.gz)?$/.test(name));
  }

  /** Of the first `logged` lines of a writer. Missing ones are a `tail`, or `gaps` before the last that arrived. */
  balance(writer, logged) {
    const counts = this.#countsOf(writer, logged).subarray(0, logged);
    const tailStart = counts.findLastIndex((count) => count > 0) + 1;
    const balance = { arrived: 0, repeats: 0, gaps: 0, tail: logged - tailStart, firstMissing: counts.indexOf(0) };
    for (const count of counts.subarray(0, tailStart)) {
      if (count === 0) balance.gaps++;
      else balance.arrived++;
      if (count > 1) balance.repeats += count - 1;
    }
    return balance;
  }

  #takeArchive(path) {
    this.enter(gunzipSync(readFileSync(path)).toString());
    this.archives++;
    rmSync(path);
  }

  #countsOf(writer, length) {
    const counts = this.#counts.get(writer);
    if (counts?.length >= length) return counts;
    const larger = new Uint8ClampedArray(Math.max(4096, 2 * length));
    larger.set(counts ?? []);
    this.#counts.set(writer, larger);
    return larger;
  }
}
