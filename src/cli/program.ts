import { Command, CommanderError } from 'commander';
import { codeOf, messageOf } from '../support/problem.js';
import { notice } from './notice.js';
import { examples, FAILED, MISUSED, UsageError } from './usage.js';

const EXIT_CODES = `
Exit codes:
  0  success
  1  the work failed, or found a fault
  2  the command line is wrong`;

/** Commands made with `program.command()` inherit these settings. */
export function createProgram(): Command {
  return new Command('lastline')
    .description('Read, check and collect logs.')
    .version(LASTLINE_VERSION, '-v, --version', 'print the version')
    .helpOption('-h, --help', 'print this help')
    .helpCommand('help [command]', 'print the help of a command')
    .configureOutput({ outputError: (text, write) => write(text.replace(/^error:/, 'lastline:')) })
    .showHelpAfterError('Add --help to see the options and some examples.')
    .exitOverride()
    .addHelpText(
      'after',
      examples({
        'node app.js | lastline view': "Read a program's JSON lines",
        'lastline check lastline.yaml': 'Find the faults in a config',
        'lastline collect --listen tcp://:5140 --out all.log': 'Gather logs from other programs',
      }),
    )
    .addHelpText('after', EXIT_CODES);
}

/** A reader such as `head` closes the pipe when it has seen enough, which is no failure. */
function endOnOutputError(error: unknown): never {
  if (codeOf(error) === 'EPIPE') process.exit();
  notice(`cannot write the output: ${messageOf(error)}`);
  process.exit(FAILED);
}

export async function runProgram(program: Command): Promise<void> {
  process.stdout.on('error', endOnOutputError);
  // With standard error gone there is nowhere left to complain.
  process.stderr.on('error', () => {});
  try {
    await program.parseAsync();
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? 0 : MISUSED;
    } else if (codeOf(error) !== 'EPIPE') {
      notice(messageOf(error));
      process.exitCode = error instanceof UsageError ? MISUSED : FAILED;
    }
  }
}
