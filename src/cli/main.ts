#!/usr/bin/env node
import { createProgram, runProgram } from './program.js';

// Each of these files only describes its command. What does the work is imported when the command runs.
async function main(): Promise<void> {
  const program = createProgram();
  (await import('./view/command.js')).define(program);
  (await import('./check/command.js')).define(program);
  (await import('./convert/command.js')).define(program);
  (await import('./collect/command.js')).define(program);
  (await import('./recover/command.js')).define(program);
  await runProgram(program);
}

void main();
