import { builtInKind } from './plain-data.js';
import { withoutCredentials } from './problem.js';

export type Path = readonly (string | number)[];

/** One thing wrong with a config. The message reads on from the path: `outputs[0].level` `is 7; expected…`. */
export interface Fault {
  readonly path: Path;
  readonly message: string;
}

export function pathText(path: Path): string {
  const steps = path.map((step) =>
    typeof step === 'string' && /^[\w$]+$/.test(step) ? `.${step}` : `[${JSON.stringify(step)}]`,
  );
  return steps.join('').replace(/^\./, '');
}

const SECRET_KEY = /pass|secret|token|auth|credential|^key$|^headers$/i;

function shown(value: unknown, path: Path): string {
  if (value === undefined) return 'missing';
  if (Array.isArray(value)) return value.length === 0 ? 'an empty list' : 'a list';
  if (typeof value === 'function') return 'a function';
  if (typeof value === 'object' && value !== null) {
    const kind = builtInKind(value) ?? 'object';
    return `${/^[aeio]/i.test(kind) ? 'an' : 'a'} ${kind}`;
  }
  // A logger may well be called "auth", and its level is no secret.
  if (path[0] !== 'loggers' && path.some((step) => SECRET_KEY.test(String(step)))) return `a ${typeof value}`;
  if (typeof value !== 'string') return String(value);
  // Where the whole value is a URL, a space in it may be part of the password.
  return JSON.stringify(withoutCredentials(value.replace(/^(\s*[\w+]+:\/\/).*@/s, '$1@')).slice(0, 200));
}

/** A value of the wrong kind. Secrets are not shown. */
export function mismatch(value: unknown, path: Path, expected: string, hint = ''): Fault {
  return { path, message: `is ${shown(value, path)}; expected ${expected}.${hint}` };
}

/** Names every fault in one go. `faults` lets a file reader add line numbers. */
export class ConfigError extends Error {
  declare readonly faults: readonly Fault[];

  constructor(subject: string, faults: readonly Fault[]) {
    const lines = faults.map(({ path, message }) => `${pathText(path) || 'it'} ${message}`);
    super(`Invalid ${subject}:${lines.length === 1 ? ' ' : '\n  '}${lines.join('\n  ')}`);
    Object.defineProperties(this, { name: { value: 'ConfigError' }, faults: { value: faults } });
  }
}
