import { type Command, Option } from 'commander';
import { examples, repeated } from '../usage.js';
import type { ViewOptions } from './options.js';

const list = repeated(String);

export function define(program: Command): void {
  program
    .command('view')
    .summary('read, filter and summarise logs')
    .description(
      "Show JSON (Lastline's, pino's and others'), logfmt and syslog as readable lines. Other lines pass through. " +
        'Several files are merged by time.',
    )
    .argument('[file...]', 'plain or gzipped; standard input if there is none, or for "-"')
    .option('-l, --level <level>', 'only this level and above')
    .option('-n, --name <name>', 'only this logger and those below it; * is a wildcard (repeatable)', list)
    .option('--since <time>', 'only from this time on: 10m, 09:30, 2024-03-07 or 2024-03-07T09:30:00Z')
    .option('--until <time>', 'only up to this time')
    .option('-w, --where <test>', 'only where a field passes: = != > >= < <= ~ !~, or is there (repeatable)', list)
    .option('-g, --grep <regexp>', 'only lines that match; case counts only if it has a capital')
    .option('-f, --follow', 'wait for more lines, across rotation')
    .option('--format <format>', 'pretty (default), json, pino, logfmt, xml, raw, or a pattern')
    .addOption(
      new Option('-s, --summary', 'draw a histogram, and list the commonest messages and errors').conflicts([
        'follow',
        'format',
      ]),
    )
    .option('--utc', 'show and read times in UTC')
    .option('--color', 'use colour even when not on a terminal')
    .option('--no-color', 'use no colour')
    .addHelpText(
      'after',
      examples({
        'node app.js | lastline view': "Read a program's output",
        'lastline view logs/app*.log* --level warn --since 2h': 'Recent trouble, from old and gzipped files too',
        "lastline view -f access.log --where 'status>=500'": 'Watch for failing requests',
        "lastline view app.log --format '{time:HH:mm} {field.url} {message}'": 'Choose the columns',
        'lastline view app.log --summary': 'See what happened when',
      }),
    )
    .action(async (files: string[], options: ViewOptions) => (await import('./view.js')).view(files, options));
}
