import { type Command, Option } from 'commander';
import { DIALECTS } from '../../config/dialects/detect.js';
import { countArgument, durationArgument, examples, repeated, sizeArgument } from '../usage.js';
import { parseAddress } from './address.js';
import type { CollectOptions } from './options.js';

const DESCRIPTION = `Receive logs from other programs and machines, and write them to one place.

JSON lines, pino, log4go, syslog, logfmt and plain lines are told apart by
themselves. SIGTERM drains and ends; SIGHUP reloads and reopens files.`;

const EXAMPLES = examples({
  'lastline collect --listen tcp://:5140 --listen udp://:5140': 'Show what programs on this machine send',
  'lastline collect --listen tcp://0.0.0.0:5140 --allow 10.0.0.0/8 --out all.log': 'Gather a network into one file',
  'lastline collect --listen http://:4318 --config routes.yaml': 'Take OpenTelemetry logs, and route them',
  'lastline collect --from nats://nats.example.com/LOGS --out all.log':
    'Share a JetStream stream with other collectors',
});

function measured(flags: string, description: string, parse: (text: string) => number, usual: string): Option {
  return new Option(flags, description).argParser(parse).default(parse(usual), usual);
}

export function define(program: Command): void {
  program
    .command('collect')
    .summary('receive logs from other programs and machines')
    .description(DESCRIPTION)
    .optionsGroup('Inputs:')
    .option(
      '--listen <url>',
      'tcp, tls, udp, http or https://HOST:PORT, or unix://PATH; no host means loopback (repeatable)',
      repeated(parseAddress),
    )
    .option('--from <url>', 'a JetStream stream, as nats://HOST:PORT/STREAM (repeatable)', repeated(String))
    .option('--consumer <name>', 'the durable consumer; collectors with one name share the work', 'lastline')
    .option('--nats-credentials <file>', 'a .creds file for --from')
    .optionsGroup('Outputs (default: the console):')
    .option('--out <file>', 'append every record to this file')
    .option('--format <name>', 'the format of --out or the console')
    .addOption(new Option('--config <file>', 'route records by this config').conflicts(['out', 'format']))
    .addOption(new Option('--dialect <name>', 'the dialect of --config, where it cannot be told').choices(DIALECTS))
    .optionsGroup('Guards:')
    .option('--allow <range>', 'accept only this address or CIDR range (repeatable)', repeated(String))
    .addOption(new Option('--token <token>', 'the bearer token that HTTP requests must carry').env('LASTLINE_TOKEN'))
    .option('--tls-cert <file>', 'the certificate for tls:// and https://, as PEM')
    .option('--tls-key <file>', 'its private key')
    .option('--tls-client-ca <file>', 'require client certificates signed by this authority')
    .addOption(measured('--max-frame <size>', 'the largest record or HTTP request', sizeArgument, '2MB'))
    .addOption(measured('--max-connections <count>', 'for all listeners together', countArgument, '4096'))
    .addOption(
      measured('--idle-timeout <time>', 'close a connection with no record for this long', durationArgument, '1h'),
    )
    .optionsGroup('Other options:')
    .option('--stats-every <time>', 'print the counters this often, and not only at the end', durationArgument)
    .addHelpText('after', EXAMPLES)
    .action(async (options: CollectOptions) => (await import('./collect.js')).collect(options));
}
