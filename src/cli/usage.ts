import { InvalidArgumentError } from 'commander';
import { toBytes, toMilliseconds } from '../support/units.js';

export const FAILED = 1;
export const MISUSED = 2;

/** A wrong command line, which ends with exit code 2. Any other error that a command throws ends with 1. */
export class UsageError extends Error {}

/** The end of a help page, from command lines and what each does. */
export function examples(purposes: Record<string, string>): string {
  const shown = Object.entries(purposes).map(([line, purpose]) => `  # ${purpose}\n  ${line}`);
  return `\nExamples:\n${shown.join('\n\n')}`;
}

/** Gathers the values of an option that may be given many times. */
export function repeated<Value>(parse: (text: string) => Value): (text: string, earlier?: Value[]) => Value[] {
  return (text, earlier = []) => [...earlier, parse(text)];
}

function positive(value: number, expected: string): number {
  if (value > 0 && Number.isFinite(value)) return value;
  throw new InvalidArgumentError(`Expected ${expected}.`);
}

export function countArgument(text: string): number {
  return positive(/^\d+$/.test(text) ? Number(text) : 0, 'a whole number above 0');
}

/** In bytes. */
export function sizeArgument(text: string): number {
  return positive(toBytes(text), 'a size such as 64KB or 2MB');
}

/** In milliseconds. */
export function durationArgument(text: string): number {
  return positive(toMilliseconds(text), 'a time such as 30s, 10m or 2h');
}
