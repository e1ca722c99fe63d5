import { type Command, InvalidArgumentError } from 'commander';
import { rankOf, unknownLevel } from '../../record/levels.js';
import { withReadingFlags } from '../config-flags.js';
import { examples } from '../usage.js';
import type { CheckFlags } from './check.js';

function rankArgument(text: string): number {
  const rank = rankOf(text.toLowerCase() as unknown);
  if (rank === undefined) throw new InvalidArgumentError(unknownLevel(text));
  return rank;
}

export function define(program: Command): void {
  withReadingFlags(program.command('check'))
    .summary('find the faults in config files, and show where records go')
    .description('Validate config files and print the routing tree of each. No output is opened.')
    .argument('<file...>', "Lastline's JSON or YAML, or a file of seelog, log4go or timber")
    .option('--explain <level>', 'say where a record of this level would go, and why', rankArgument)
    .option('--name <logger>', "with --explain: the record's logger")
    .option('--file <path>', 'with --explain: the file that logs it')
    .option('--function <name>', 'with --explain and --file: the function that logs it')
    .addHelpText(
      'after',
      examples({
        'lastline check lastline.yaml': 'Validate, and show each output with a sample line',
        'lastline check seelog.xml --explain debug --name shop.db --file src/db/pool.ts': 'Follow one record',
        'lastline check logging.xml --dialect timber': 'Say which library a file was written for',
      }),
    )
    .action(async (files: string[], flags: CheckFlags) => (await import('./check.js')).check(files, flags));
}
