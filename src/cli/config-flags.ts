import { type Command, Option } from 'commander';
import { DIALECTS } from '../config/dialects/detect.js';
import { repeated } from './usage.js';

export function withReadingFlags(command: Command): Command {
  return command
    .addOption(
      new Option('--dialect <name>', 'how to read the file (default: told from its content)').choices(DIALECTS),
    )
    .option('--escape', "escape control characters in a Go dialect's patterns")
    .option('--output <name>', 'a custom output that the application provides (repeatable)', repeated(String))
    .option('--verb <name>', 'a custom verb that the application provides (repeatable)', repeated(String));
}
