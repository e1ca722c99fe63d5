import type { Command } from 'commander';

export function define(program: Command): void {
  program.command('collect').summary('receive logs from other programs and machines');
}
