import { createGunzip } from 'node:zlib';

/** Data can swell a thousandfold, so it is fed in pieces this small. */
const PIECE_SIZE = 8192;

/** Unlike a piped stream, it hands over all that it could read before it throws. */
export class Gunzip {
  private readonly stream = createGunzip({ chunkSize: 64 * 1024 });
  private readonly output: Buffer[] = [];
  private failure: Error | undefined;
  private wake: () => void = () => {};

  constructor() {
    this.stream.on('data', (bytes: Buffer) => this.output.push(bytes));
    this.stream.on('close', () => this.wake());
    this.stream.on('error', (error) => {
      this.failure = new Error(`its gzip data is damaged or cut short (${error.message})`);
    });
  }

  async *write(bytes: Buffer): AsyncGenerator<Buffer> {
    for (let at = 0; at < bytes.length; at += PIECE_SIZE) {
      yield* this.after((done) => this.stream.write(bytes.subarray(at, at + PIECE_SIZE), (error) => error || done()));
    }
  }

  end(): AsyncGenerator<Buffer> {
    return this.after(() => this.stream.end());
  }

  private async *after(start: (done: () => void) => void): AsyncGenerator<Buffer> {
    if (!this.stream.closed) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
        start(resolve);
      });
    }
    yield* this.output.splice(0);
    if (this.failure !== undefined) throw this.failure;
  }
}
