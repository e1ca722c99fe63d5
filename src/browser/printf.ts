import { printNumber } from '../format/printf/numbers.js';

const DIRECTIVE = /%([-+# 0]*)(\d{0,3})(?:\.(\d{0,2}))?([a-z%])/gi;

function textOf(value: unknown, verb: string): string {
  if (value instanceof Error) return value.message;
  const isData = typeof value === 'object' || verb === 'j' || verb === 'q';
  try {
    return (isData ? JSON.stringify(value) : undefined) ?? String(value);
  } catch {
    return String(value);
  }
}

/** The common verbs, flags and widths. Returns the text, then the operands that no verb took. */
export function printf(template: string, operands: readonly unknown[]): [string, ...unknown[]] {
  const rest = [...operands];
  const text = template.replace(DIRECTIVE, (_all, flags: string, digits: string, decimals?: string, verb = '') => {
    if (verb === '%') return '%';
    if (rest.length === 0) return `%!${verb}(MISSING)`;
    const value = rest.shift();
    const width = Number(digits);
    const precision = decimals === undefined ? undefined : Number(decimals);
    const isNumber = typeof value === 'number' || typeof value === 'bigint';
    const number = isNumber ? printNumber(value, { verb, flags, width, precision }) : undefined;
    const printed = number ?? textOf(value, verb).slice(0, precision);
    return flags.includes('-') ? printed.padEnd(width) : printed.padStart(width);
  });
  return [text, ...rest];
}
