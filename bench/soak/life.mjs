import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

const WRITER = fileURLToPath(new URL('writer.mjs', import.meta.url));
const BATCHES_KEPT = 2000;
const { LOG_LEVEL, LOG_FORMAT, ...env } = process.env;

/** One life of a writer process, and what it told. */
export class Life {
  /** Calls known to have returned. */
  logged = 0;
  reloads = 0;
  batches = [];
  samples = [];
  problems = [];
  stderr = '';
  /** Only after a clean close. */
  stats = undefined;
  killedBy = undefined;

  constructor(role, number, seed) {
    this.role = role;
    this.id = `${role.name}#${number}`;
    const job = JSON.stringify({ id: this.id, delivery: role.delivery, outputs: role.outputs, seed });
    this.process = spawn(process.execPath, ['--expose-gc', WRITER, job], {
      env,
      stdio: ['pipe', 'ignore', 'pipe', 'pipe'],
    });
    this.process.stderr.on('data', (text) => {
      this.stderr = (this.stderr + text).slice(-2000);
    });
    createInterface({ input: this.process.stdio[3] }).on('line', (line) => this.hear(JSON.parse(line)));
    this.ended = once(this.process, 'close').then(([code, signal]) => {
      this.end = signal ?? code;
    });
  }

  hear({ batch, sample, problem, reloaded, stats }) {
    if (batch) {
      this.logged = batch.upTo;
      if (this.batches.push(batch) > 2 * BATCHES_KEPT) this.batches.splice(0, BATCHES_KEPT);
    }
    if (sample) this.samples.push(sample);
    if (problem) this.problems.push(problem);
    if (reloaded) this.reloads++;
    if (stats) this.stats = stats;
  }

  /** Milliseconds from the call that logged line `n` to the last call that returned. */
  timeFrom(n) {
    const batch = this.batches.find(({ upTo }) => upTo > n);
    return Math.max(0, this.batches.at(-1).began - batch.ended);
  }

  kill(signal) {
    this.killedBy = signal;
    this.process.kill(signal);
    return this.ended;
  }

  async stop() {
    const deadline = setTimeout(() => this.process.kill('SIGKILL'), 120_000);
    this.process.stdin.destroy();
    await this.ended;
    clearTimeout(deadline);
  }
}
