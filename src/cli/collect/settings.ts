import { FORMAT_NAMES } from '../../format/formats.js';
import type { Config } from '../../index.js';
import { didYouMean } from '../../support/suggest.js';
import { notice } from '../notice.js';
import { UsageError } from '../usage.js';
import type { Address } from './address.js';
import type { CertificateFiles } from './certificates.js';
import type { StreamSource } from './jetstream-input.js';
import type { CollectOptions } from './options.js';

const LARGEST_FRAME = 32 * 1024 * 1024;
const SMALLEST_RECORD_LIMIT = 1024 * 1024;
const NATS_NAME = /^[^\s.*>/\\%]+$/;

const listensOn = ({ listen = [] }: CollectOptions, ...schemes: Address['scheme'][]): boolean =>
  listen.some(({ scheme }) => schemes.includes(scheme));

/** What commander cannot see: options that need one another. */
export function checkOptions(options: CollectOptions): void {
  const { listen, from, format, token, maxFrame } = options;
  if (listen === undefined && from === undefined) {
    throw new UsageError('collect needs --listen or --from, as in: lastline collect --listen tcp://:5140');
  }
  if (format !== undefined && !FORMAT_NAMES.includes(format as never)) {
    const known = `${didYouMean(format, FORMAT_NAMES)} Formats: ${FORMAT_NAMES.join(', ')}.`;
    throw new UsageError(`unknown --format "${format}".${known}`);
  }
  if (options.dialect !== undefined && options.config === undefined) throw new UsageError('--dialect needs --config');
  if (!NATS_NAME.test(options.consumer)) throw new UsageError('--consumer cannot hold a space or any of . * > / \\ %');
  if (maxFrame > LARGEST_FRAME) throw new UsageError('--max-frame can be 32MB at most');
  if (token?.trim() === '') throw new UsageError('the token is empty');
  if (token !== undefined && listensOn(options, 'tcp', 'tls', 'udp')) {
    notice('the token guards only http:// and https://; guard the other listeners with --allow or --tls-client-ca');
  }
}

export function certificateFiles(options: CollectOptions): CertificateFiles | undefined {
  const { tlsCert: cert, tlsKey: key, tlsClientCa: clientCa } = options;
  if (!listensOn(options, 'tls', 'https')) {
    if ((cert ?? key ?? clientCa) === undefined) return undefined;
    throw new UsageError('the --tls options need a tls:// or https:// listener');
  }
  if (cert === undefined || key === undefined)
    throw new UsageError('tls:// and https:// need --tls-cert and --tls-key');
  return { cert, key, clientCa };
}

/** Not left to commander, which would print a bad URL with its password. */
export function streamSources({ from = [], consumer, natsCredentials }: CollectOptions): StreamSource[] {
  return from.map((text) => {
    const url = /^(?:nats|tls):\/\//.test(text) && URL.canParse(text) ? new URL(text) : undefined;
    const stream = url?.pathname.slice(1) ?? '';
    if (url?.host && NATS_NAME.test(stream)) return { url, stream, consumer, credentialsFile: natsCredentials };
    throw new UsageError('--from expects nats://HOST:PORT/STREAM, or tls://HOST:PORT/STREAM');
  });
}

async function chosenConfig({ config, dialect, out, format }: CollectOptions): Promise<Config> {
  if (config !== undefined) {
    const { readConfig } = await import('../../config/read.js');
    // A Go dialect's pattern would write a message as it is, line feeds included.
    return readConfig(config, { dialect, escape: true });
  }
  const output = out === undefined ? ({ type: 'console' } as const) : ({ type: 'file', path: out } as const);
  return { format: format as Config['format'], outputs: [output] };
}

/** Senders have already chosen what to send, so unless the config says otherwise no level and no frame is cut. */
export async function outputConfig(options: CollectOptions): Promise<Config> {
  const config = await chosenConfig(options);
  const size = config.limits?.size ?? Math.max(2 * options.maxFrame, SMALLEST_RECORD_LIMIT);
  return { ...config, level: config.level ?? 'finest', limits: { ...config.limits, size } };
}
