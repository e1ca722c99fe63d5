import type { Command } from 'commander';
import type { ReadingFlags } from '../config-file.js';
import { withReadingFlags } from '../config-flags.js';
import { examples } from '../usage.js';

export function define(program: Command): void {
  withReadingFlags(program.command('convert'))
    .summary("print a config file as Lastline's YAML")
    .description("Print a config file as Lastline's YAML, which logs the same lines to the same places.")
    .argument('<file>', "a file of seelog, log4go or timber, or Lastline's JSON")
    .addHelpText('after', examples({ 'lastline convert seelog.xml > lastline.yaml': 'Move on from a Go config' }))
    .action(async (file: string, flags: ReadingFlags) => (await import('./convert.js')).convert(file, flags));
}
