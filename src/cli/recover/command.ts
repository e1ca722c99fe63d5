import type { Command } from 'commander';
import { examples } from '../usage.js';

export function define(program: Command): void {
  program
    .command('recover')
    .summary('write out what a killed process left in its journal')
    .description(
      'Replay the journals of durable outputs whose process has died, and delete them. Those of running processes ' +
        "are left alone. A console's records go to this command's own stdout or stderr.",
    )
    .argument('<path...>', 'a log file, a directory that holds journals, or one journal')
    .addHelpText(
      'after',
      examples({
        'lastline recover logs/app.log': 'Complete one log',
        'lastline recover /var/lib/shop/journal >> missed.log': "Replay all in a directory, and keep the console's",
      }),
    )
    .action(async (paths: string[]) => (await import('./recover.js')).recover(paths));
}
