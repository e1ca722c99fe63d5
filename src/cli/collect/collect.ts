import type { Problem } from '../../index.js';
import { messageOf, withoutCredentials } from '../../support/problem.js';
import { LONGEST_TIMER_MS } from '../../support/timers.js';
import { notice } from '../notice.js';
import { FAILED } from '../usage.js';
import { type Address, addressText } from './address.js';
import { allowList } from './allow-list.js';
import { Certificates } from './certificates.js';
import { Connections } from './connections.js';
import { Counters } from './counters.js';
import { drain } from './drain.js';
import { listenForRequests } from './http-input.js';
import { Intake } from './intake.js';
import { consumeStream, type StreamSource, streamLabel } from './jetstream-input.js';
import type { CollectOptions } from './options.js';
import type { Input, Services } from './services.js';
import { certificateFiles, checkOptions, outputConfig, streamSources } from './settings.js';
import { Sink } from './sink.js';
import { listenForStreams } from './stream-input.js';
import { listenForDatagrams } from './udp-input.js';

function createServices(options: CollectOptions): Services {
  const { token, maxFrame, maxConnections, idleTimeout } = options;
  const allows = allowList(options.allow ?? []);
  const files = certificateFiles(options);
  const counters = new Counters();
  const certificates = files && new Certificates(files, counters);
  const connections = new Connections({ allows, maxConnections, idleTimeout }, counters);
  const sink = new Sink();
  const stats = (): object => {
    const { records, plain, bytes, refused } = counters;
    const accepted = counters.connections;
    return { records, plain, bytes, connections: { open: connections.size, accepted }, refused, outputs: sink.stats() };
  };
  const intake = new Intake(sink, counters);
  return { intake, sink, counters, connections, allows, certificates, token, maxFrame, stats };
}

function listen(address: Address, services: Services): Promise<Input> {
  if (address.scheme === 'udp') return listenForDatagrams(address, services);
  return address.scheme.startsWith('http') ? listenForRequests(address, services) : listenForStreams(address, services);
}

const explained = (what: string) => (error: unknown) => {
  throw new Error(`cannot ${what}: ${withoutCredentials(messageOf(error))}`);
};

class Collector {
  private readonly options: CollectOptions;
  private readonly sources: readonly StreamSource[];
  private readonly services: Services;
  private readonly inputs: Input[] = [];
  private isStopping = false;
  private hasLostReader = false;
  private stop: (failure?: Error) => void = () => {};

  constructor(options: CollectOptions) {
    checkOptions(options);
    this.options = options;
    this.sources = streamSources(options);
    this.services = createServices(options);
  }

  /** Resolves to the exit code. */
  async run(): Promise<number> {
    const { services } = this;
    const stopped = new Promise<Error | undefined>((resolve) => {
      this.stop = resolve;
    });
    await this.configure();
    this.watchSignals();
    const failure = await Promise.race([
      stopped,
      this.start().then(
        () => stopped,
        (error: Error) => error,
      ),
    ]);
    this.isStopping = true;
    if (failure !== undefined) notice(failure.message);
    const isComplete = await drain(this.inputs, services);
    await services.sink.close();
    if (this.hasLostReader) return 0;
    if (failure === undefined || services.counters.records > 0) this.printStats();
    return failure === undefined && isComplete && !services.sink.hasLost ? 0 : FAILED;
  }

  /** Announces nothing until all have started, so that a script that reads an address may send at once. */
  private async start(): Promise<void> {
    const { options, services, inputs } = this;
    for (const address of options.listen ?? []) {
      inputs.push(await listen(address, services).catch(explained(`listen on ${addressText(address)}`)));
    }
    for (const source of this.sources) {
      inputs.push(await consumeStream(source, services, this.stop).catch(explained(`consume ${streamLabel(source)}`)));
    }
    for (const { announcement } of inputs) notice(announcement);
    if (options.statsEvery !== undefined) {
      setInterval(() => this.printStats(), Math.min(options.statsEvery, LONGEST_TIMER_MS));
    }
  }

  private async configure(): Promise<void> {
    const config = await outputConfig(this.options);
    // The console is the only output then, and with its reader gone, as after `head`, nothing is left to do.
    const onError = (problem: Problem): void => {
      if (problem.code === 'EPIPE') this.hasLostReader = true;
      if (this.hasLostReader) this.stop();
      else notice(problem.message);
    };
    const isConsole = this.options.config === undefined && this.options.out === undefined;
    if (!this.isStopping) this.services.sink.configure(isConsole ? { ...config, onError } : config);
  }

  private watchSignals(): void {
    const end = (): void => {
      if (this.isStopping) process.exit(FAILED);
      this.stop();
    };
    process.on('SIGTERM', end).on('SIGINT', end);
    process.on('SIGHUP', () => void this.reload());
  }

  /** Each part stands alone: a bad config must not keep a renewed certificate out, or a rotated file open. */
  private async reload(): Promise<void> {
    const { sink, certificates } = this.services;
    sink.reopen();
    const results = await Promise.allSettled([this.configure(), (async () => certificates?.reload())()]);
    const failures = results.filter((result) => result.status === 'rejected');
    for (const { reason } of failures) notice(`cannot reload, so going on as before: ${messageOf(reason)}`);
    if (failures.length === 0) notice('reloaded');
  }

  private printStats(): void {
    process.stderr.write(`${JSON.stringify(this.services.stats())}\n`);
  }
}

export async function collect(options: CollectOptions): Promise<void> {
  const code = await new Collector(options).run();
  // A server that has stopped answering, or an input that is still starting, would keep the process alive.
  process.stderr.write('', () => process.exit(code));
}
